"""How well notes and instruments were heard. Times are seconds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from mir_eval.transcription import match_notes

from mimt.evaluation.figures.means import Figures, f_measure
from mimt.evaluation.labels import LabelledNote, Labels

Notes = Sequence[LabelledNote]

# The field's tolerance for a note's end: this share of its length, or else 50 ms.
_OFFSET_RATIO = 0.2
# mir_eval refuses notes of no length, which some labels have.
_SHORTEST_SECONDS = 0.01
_LEAD_SECONDS = 1.0  # it refuses times before zero too
# The detector tells these apart, and calls the rest "other".
_GROUPS = ("vocals", "piano", "guitar", "bass", "drums")
# General MIDI's kit in five classes, each under one pitch: kick, snare, hi-hat, tom, cymbal.
_DRUM_CLASS = {
    **dict.fromkeys((35, 36), 36),
    **dict.fromkeys(range(37, 41), 38),
    **dict.fromkeys((42, 44, 46), 42),
    **dict.fromkeys((41, 43, 45, 47, 48, 50), 45),
    **dict.fromkeys((49, 51, 52, 53, 55, 57, 59), 49),
}


def note_figures(truth: Labels, estimate: Labels) -> Figures:
    figures: Figures = {}
    pitched_groups = {group(family) for family in truth.annotated} - {"drums"}
    if pitched_groups:
        figures |= _pitched_figures(truth, estimate, pitched_groups)
    if "drums" in truth.annotated:
        figures["drums"] = _note_f(drum_hits(truth.notes), drum_hits(estimate.notes))
    if len(truth.vocal_f0) > 1:
        figures["melody"] = _melody(truth.vocal_f0, _of_group(estimate.notes, "vocals"))
    if playing := set(map(group, truth.present)):
        found = {group(note.family) for note in estimate.notes}
        figures["lineup"] = f_measure(len(playing & found), len(playing), len(found))
    return figures


def group(family: str) -> str:
    return family if family in _GROUPS else "other"


def is_complete(labels: Labels) -> bool:
    """Whether every instrument that plays is labelled, so that any other note is false."""
    return bool(labels.present) and {*map(group, labels.present)} <= {*map(group, labels.annotated)}


def drum_hits(notes: Notes) -> list[LabelledNote]:
    hits = (note for note in notes if note.family == "drums" and note.pitch in _DRUM_CLASS)
    return [hit._replace(pitch=_DRUM_CLASS[int(hit.pitch)]) for hit in hits]


def matches(
    truth: Notes, estimate: Notes, *, offsets: bool = False, seconds: float = 0.05
) -> list[tuple[int, int]]:
    """Pair up notes of one pitch that start within `seconds`, and return their indices."""
    # Pitch by pitch: mir_eval compares all with all, which takes gigabytes for a whole sonata.
    by_pitch: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, notes in enumerate((truth, estimate)):
        for index, note in enumerate(notes):
            by_pitch[round(note.pitch)][side].append(index)
    pairs = []
    for true, estimated in by_pitch.values():
        if true and estimated:
            matched = match_notes(
                _intervals(truth, true),
                np.ones(len(true)),
                _intervals(estimate, estimated),
                np.ones(len(estimated)),
                onset_tolerance=seconds,
                offset_ratio=_OFFSET_RATIO if offsets else None,
            )
            pairs += [(true[i], estimated[j]) for i, j in matched]
    return pairs


def _intervals(notes: Notes, indices: list[int]) -> np.ndarray:
    chosen = (notes[index] for index in indices)
    spans = [(n.onset, max(n.offset, n.onset + _SHORTEST_SECONDS)) for n in chosen]
    return np.array(spans) + _LEAD_SECONDS


def _note_f(truth: Notes, estimate: Notes, *, offsets: bool = False) -> float:
    return f_measure(len(matches(truth, estimate, offsets=offsets)), len(truth), len(estimate))


def _of_group(notes: Notes, name: str) -> list[LabelledNote]:
    return [note for note in notes if group(note.family) == name]


def _pitched_figures(truth: Labels, estimate: Labels, labelled: set[str]) -> Figures:
    true, estimated = ([n for n in s.notes if n.family != "drums"] for s in (truth, estimate))
    figures, judged = {}, labelled
    if is_complete(truth):
        figures["onset"] = _note_f(true, estimated)
        figures["offset"] = _note_f(true, estimated, offsets=True)
        judged = labelled | {group(note.family) for note in (*true, *estimated)}
    counts = {}
    for name in sorted(judged):
        own, claimed = _of_group(true, name), _of_group(estimated, name)
        counts[name] = (len(matches(own, claimed)), len(own), len(claimed))
    figures["part"] = f_measure(*map(sum, zip(*counts.values(), strict=True)))
    if len(labelled) > 1:
        figures |= {name: f_measure(*counts[name]) for name in sorted(labelled)}
    return figures


def _melody(f0: Sequence[tuple[float, float]], sung: Notes) -> float:
    """Frame F-measure: a voiced frame is found if a note within a semitone of it is sounding."""
    times, hz = np.array(sorted(f0)).T
    frame_seconds = np.median(np.diff(times))
    times, pitches = times[hz > 0], 69 + 12 * np.log2(hz[hz > 0] / 440)
    found = np.zeros(len(times), bool)
    for note in sung:
        frames = slice(*np.searchsorted(times, (note.onset, note.offset)))
        found[frames] |= np.abs(pitches[frames] - note.pitch) <= 1
    sung_frames = sum(note.offset - note.onset for note in sung) / frame_seconds
    return float(f_measure(found.sum(), len(times), sung_frames))
