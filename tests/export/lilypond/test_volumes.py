import re
import subprocess
from unittest import mock

import pytest
from hypothesis import given, settings
from pypdf import PdfReader

from mimt.export import export
from mimt.export.lilypond import volumes
from mimt.export.lilypond.document import to_lilypond
from mimt.export.lilypond.pdf import find_lilypond
from mimt.export.lilypond.volumes import volumes_of
from mimt.notation import notate
from tests.notation.composing import piece, play
from tests.notation.strategies import unruly_music


def short_volumes(bars):
    return mock.patch.multiple(volumes, MAX_BARS=bars, _LEEWAY_BARS=2)


def test_a_song_is_one_volume_and_a_concert_several():
    song, concert = (notate(piece(play("bass", "C2:4 " * bars))) for bars in (200, 1000))
    assert volumes_of(song) == [song]
    assert [len(volume.bars) for volume in volumes_of(concert)] == 5 * [200]


def test_rests_that_take_no_room_make_no_volume():
    score = notate(piece(play("vocals", "C4:4 -:1600 C4:4"), play("bass", "C2:4 " * 402)))
    assert [len(volumes_of(score.only(part))) for part in score.parts] == [1, 2]


@settings(max_examples=20)
@given(unruly_music)
def test_the_volumes_hold_every_bar_and_chord_once(music):
    score = notate(*music)
    with short_volumes(3):
        cut = volumes_of(score)
    assert [bar for volume in cut for bar in volume.bars] == list(score.bars)
    for index, part in enumerate(score.parts):
        pieces = [(volume.bars, volume.parts[index]) for volume in cut]
        assert [m for _, p in pieces for m in p.staves[0].measures] == [*part.staves[0].measures]
        chords = [(bars[chord.bar], chord.root) for bars, p in pieces for chord in p.chords]
        assert chords == [(score.bars[chord.bar], chord.root) for chord in part.chords]
        assert all(run.start > 0 for _, p in pieces for run in p.repeats)


def test_a_cut_avoids_a_tie_or_else_leaves_half_of_it_on_each_side():
    tunes = ("C4:12 D4:8 E4:8 F4:4", "C4:28 D4:4")
    avoidable, drone = (notate(piece(play("organ", tune, held=1))) for tune in tunes)
    with short_volumes(4):
        assert volumes_of(avoidable)[1].bars[0].number in (4, 6)
        assert "laissezVibrer" not in to_lilypond(avoidable)
        first, second = to_lilypond(drone).split("\\bookpart")[1:]
    assert re.findall(r"c'1\S*", first)[-2:] == ["c'1~", r"c'1\laissezVibrer"]
    assert re.findall(r"c'1\S*", second)[:2] == [r"c'1\repeatTie~", "c'1~"]


@pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")
def test_the_volumes_make_one_pdf_whose_pages_and_bars_count_on(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "mimt.export.lilypond.pdf.usable_cores", lambda: 1
    )  # a short source follows
    played = piece(play("vocals", "C4:4"), play("drums", "36:2 38:2 " * 60), title="Concert")
    with short_volumes(20):
        assert export(played, notate(played), tmp_path, formats=["pdf", "ly"]).warnings == ()
    subprocess.run([find_lilypond(), "-s", "-o", "by-hand", "drums.ly"], cwd=tmp_path, check=True)
    for name in ("drums.pdf", "by-hand.pdf"):
        document = PdfReader(tmp_path / name)
        assert document.metadata.title == "Concert"
        pages = [page.extract_text() for page in document.pages]
        assert [page.count("Concert") for page in pages] == [1, 0, 0]
        assert [re.search(r"\d", page)[0] for page in pages[1:]] == ["2", "3"]
        assert [bool(re.search(r"\b5\d\b", page)) for page in pages] == [False, False, True]
    assert len(PdfReader(tmp_path / "vocals.pdf").pages) == 1
