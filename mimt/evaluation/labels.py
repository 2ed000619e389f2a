"""What is known, or claimed, about a clip. References and estimates take the same form."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np

from mimt.errors import MimtError, blaming
from mimt.evaluation.published import reader_of
from mimt.midi_input import is_midi, read_midi
from mimt.music.signatures import Key, Meter
from mimt.music.transcription import Family, Transcription
from mimt.storage.checks import check_range
from mimt.storage.limits import MAX_SECONDS
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.transcription_file import load_transcription
from mimt.storage.versions import LABELS


class LabelledNote(NamedTuple):
    onset: float
    offset: float
    pitch: float
    family: Family


@dataclass(frozen=True, kw_only=True)
class Labels:
    """Every note of the `annotated` families is listed; `present` says which families play."""

    notes: tuple[LabelledNote, ...] = ()
    annotated: tuple[Family, ...] = ()
    present: tuple[Family, ...] = ()
    model_labelled: tuple[Family, ...] = ()
    vocal_f0: tuple[tuple[float, float], ...] = ()
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    tempo: float | None = None
    beats_per_bar: int | None = None
    meter: str | None = None
    key: str | None = None
    tune: tuple[tuple[float, float, int], ...] = ()
    words: tuple[tuple[float, float, str], ...] = ()
    lines: tuple[int, ...] = ()
    sections: tuple[tuple[float, float, str], ...] = ()
    strokes: tuple[float, ...] = ()
    alike: tuple[tuple[int, int], ...] = ()
    apart: tuple[tuple[int, int], ...] = ()


# Sets say much else about their clips, such as where they come from.
_PARSER = Parser(Labels, ignore_unknown_keys=True)


def read_labels(path: Path) -> Labels:
    """Read a label file, a transcription.json, a MIDI file, or a published set's labels."""
    if is_midi(path):
        return labels_of(read_midi(path))
    with blaming(path):
        content = (reader_of(path) or read_json_object)(path)
    if "parts" in content:
        return labels_of(load_transcription(path))
    with blaming(path):
        labels = _PARSER.parse(LABELS.migrated(content))
        _check(labels)
        if "annotated" not in content:
            labels = replace(labels, annotated=_families(labels.notes))
        return replace(
            labels,
            beats=tuple(sorted(labels.beats)),
            downbeats=tuple(sorted(labels.downbeats)),
            meter=str(Meter.parse(labels.meter)) if labels.meter else None,
            key=str(Key.parse(labels.key)) if labels.key else None,
        )


def _check(labels: Labels) -> None:
    for index, note in enumerate(labels.notes):
        check_range(f"the pitch of notes[{index}]", note.pitch, 0, 127)
    if any(hz < 0 for _, hz in labels.vocal_f0):
        raise MimtError("vocal_f0 has a negative frequency")
    frames = [time for time, _ in labels.vocal_f0]
    if len(set(frames)) < len(frames):
        raise MimtError("vocal_f0 gives the same time twice")
    spans = (time for note in labels.notes for time in (note.onset, note.offset))
    sung = (time for row in (*labels.tune, *labels.words) for time in row[:2])
    for time in (*spans, *frames, *sung, *labels.strokes, *labels.beats, *labels.downbeats):
        if abs(time) > MAX_SECONDS:
            raise MimtError(f"its times reach {time:g}; they must be seconds")


def labels_of(transcription: Transcription) -> Labels:
    lyrics = transcription.lyrics
    notes = tuple(
        LabelledNote(note.onset, note.offset, note.pitch, part.family)
        for part in transcription.parts
        for note in part.notes
    )
    return Labels(
        notes=notes,
        annotated=_families(notes),
        present=_families(notes),
        beats=transcription.beats,
        downbeats=transcription.downbeats,
        tempo=transcription.tempo,
        beats_per_bar=counted_beats_per_bar(transcription.beats, transcription.downbeats),
        meter=transcription.meter,
        key=transcription.key,
        words=tuple((word.onset, word.offset, word.text) for word in lyrics),
        lines=tuple(i for i, word in enumerate(lyrics) if not i or word.line != lyrics[i - 1].line),
        sections=tuple((s.onset, s.offset, s.label) for s in transcription.sections),
    )


def counted_beats_per_bar(beats: tuple[float, ...], downbeats: tuple[float, ...]) -> int | None:
    """Return the median number of beats from one downbeat to the next."""
    if not beats or len(downbeats) < 2:
        return None
    times = np.array(beats)
    nearest_beats = np.searchsorted((times[1:] + times[:-1]) / 2, downbeats)
    return int(np.median(np.diff(nearest_beats)))


def _families(notes: tuple[LabelledNote, ...]) -> tuple[Family, ...]:
    played = {note.family for note in notes}
    return tuple(family for family in get_args(Family) if family in played)
