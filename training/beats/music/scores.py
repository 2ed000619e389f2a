"""Read MusicXML scores as passages. Classical music has figures that band arrangements lack."""

import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile

import numpy as np

from mimt.errors import MimtError
from mimt.music.signatures import Meter
from mimt.rhythm.features.note_table import NOTE, PITCHED, by_onset
from training.beats.music.passages import Passage, passages

SCORE_SUFFIXES = (".mxl", ".musicxml")
_STRINGS = (40, 40, 41, 42)
_VELOCITY = 70
# Scores seldom state a usable tempo, so one is chosen that gives this many attacks a second.
_ATTACKS_PER_SECOND = 4.5
_TEMPOS = (45, 165)


def score_passages(suffix: str, content: bytes) -> list[Passage]:
    from music21 import converter, exceptions21, stream

    with warnings.catch_warnings(), TemporaryDirectory() as folder:
        warnings.simplefilter("ignore")
        path = Path(folder, f"score{suffix.lower()}")  # music21 unpacks only files
        path.write_bytes(content)
        try:
            score = converter.parseFile(path, forceSource=True, storePickle=False)
        except (exceptions21.Music21Exception, SyntaxError, BadZipFile) as error:
            raise MimtError("not valid MusicXML") from error
    parts = list(score.getElementsByClass(stream.Part))
    rows: list[list[float]] = []
    for index, part in enumerate(parts):
        last_of_pitch: dict[int, list[float]] = {}
        for chord in part.flatten().notes:
            onset, length = float(chord.offset), float(chord.quarterLength)
            for pitch in (pitch.midi for pitch in chord.pitches if length):
                if chord.tie and chord.tie.type != "start" and pitch in last_of_pitch:
                    last_of_pitch[pitch][1] = onset + length
                else:
                    rows.append([onset, onset + length, pitch, _VELOCITY, index, PITCHED])
                    last_of_pitch[pitch] = rows[-1]
    notes = by_onset(np.array([tuple(row) for row in rows], NOTE))

    bars, meter = [], Meter(4, 4)
    for measure in parts[0].getElementsByClass(stream.Measure):
        if signature := measure.timeSignature:
            meter = Meter(signature.numerator, signature.denominator)
        if measure.quarterLength * meter.denominator == 4 * meter.numerator:
            bars.append((float(measure.offset), meter))
    programs = tuple(_STRINGS[min(index, 3)] for index in range(len(parts)))
    return [_at_a_likely_tempo(passage) for passage in passages(notes, programs, bars, 1.0)]


def _at_a_likely_tempo(passage: Passage) -> Passage:
    beats = passage.bars * passage.meter.beats_per_bar
    attacks_per_beat = len(np.unique(passage.notes["onset"])) / beats
    tempo = np.clip(60 * _ATTACKS_PER_SECOND / attacks_per_beat, *_TEMPOS)
    return replace(passage, tempo=float(tempo))
