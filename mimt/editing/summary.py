"""Make a transcription follow a tempo, meter or key that the user wrote into its file.

Those three fields sum up the beats, the downbeats and the lists of changes. People correct the
summary and leave the rest, so where the two disagree, the summary is what they mean.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from mimt.music.signatures import Meter
from mimt.music.transcription import Transcription
from mimt.rhythm import RhythmOptions, find_rhythm, steer_rhythm
from mimt.storage.checks import COUNTED_TEMPO_RANGE, check_range

# Rubato stays within this ratio of the marked tempo; the nearest other beat level is 3 to 2.
_SAME_BEAT_LEVEL = 1.3


def with_edited_summary(transcription: Transcription) -> Transcription:
    if all(change.key != transcription.key for change in transcription.key_changes):
        transcription = replace(transcription, key_changes=())
    meter = Meter.parse(transcription.meter) if transcription.meter else None
    if not transcription.beats:
        if not (meter or transcription.tempo) or not any(p.notes for p in transcription.parts):
            return transcription
        stated = RhythmOptions(tempo=_counted(transcription.tempo), meter=meter)
        return find_rhythm(transcription, None, stated)
    edits = RhythmOptions(
        tempo=None if _beats_agree(transcription) else _counted(transcription.tempo),
        meter=None if meter is None or _bars_agree(transcription, meter) else meter,
    )
    return steer_rhythm(transcription, edits)


def _counted(tempo: float | None) -> float | None:
    if tempo is not None:
        check_range("a tempo that differs from the beats", tempo, *COUNTED_TEMPO_RANGE)
    return tempo


def _beats_agree(transcription: Transcription) -> bool:
    tempo = transcription.tempo
    if tempo is None or len(transcription.beats) < 2:
        return True
    if transcription.tempo_changes:
        played = np.array([change.tempo for change in transcription.tempo_changes])
    else:
        played = 60 / np.quantile(np.diff(transcription.beats), [0.25, 0.5, 0.75])
    return bool(np.abs(np.log(played / tempo)).min() < np.log(_SAME_BEAT_LEVEL))


def _bars_agree(transcription: Transcription, meter: Meter) -> bool:
    if transcription.meter_changes:
        return str(meter) in (change.meter for change in transcription.meter_changes)
    lengths = np.diff(np.searchsorted(transcription.beats, transcription.downbeats))
    if not len(lengths):
        return bool(transcription.downbeats)
    counts = Counter(lengths.tolist())
    return counts[meter.beats_per_bar] == max(counts.values())
