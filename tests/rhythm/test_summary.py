from dataclasses import replace
from pathlib import Path

from mimt.cli.display import summary
from mimt.music.transcription import CrossCheck
from tests.rhythm.pieces import bars_of, groove, play


def test_the_summary_lists_odd_bars_and_warns_only_of_a_doubtful_count():
    piece = play([*bars_of(groove, 3), groove(3, 2), *bars_of(groove, 3)], 120, start=66)
    beats, downbeats = tuple(piece.beats.tolist()), tuple(piece.downbeats.tolist())
    counted = replace(piece.played, meter="4/4", beats=beats, downbeats=downbeats)
    sure, doubtful = (
        summary(Path("a"), replace(counted, cross_check=CrossCheck((), chance)), [Path("a.json")])
        for chance in (0.95, 0.6)
    )
    assert "2/4@1:12.0" in sure and "sure" not in sure
    assert "only 60% sure" in doubtful
