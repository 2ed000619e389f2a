"""Transcribe mixes of instruments and songs that training never met, as mimt itself would."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import mir_eval
import numpy as np
from scipy import stats

from mimt.music.transcription import Part
from mimt.notes import detect_parts
from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.network.heads import DRUMS, GROUPS, group_of
from training.data.general_midi import DRUM_OF_KEY
from training.data.songs import ONSET, PITCH, Notes
from training.mixes.material import Material
from training.mixes.mixing import Mix, draw_mix

PIECE_SECONDS = 16
_SEED = 2**31  # apart from any that training uses
_MIN_NOTES_TO_RANK = 10
_LIVELY_DB = 3  # a standard deviation; in even playing, there is little to rank
_DRUM_CLASS = {key: drum for key, (drum, _) in DRUM_OF_KEY.items()}


@dataclass
class Report:
    """Each figure's value on every piece where it applies, and who was taken for whom."""

    figures: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    confusions: Counter[tuple[str, str]] = field(default_factory=Counter)

    def means(self) -> dict[str, float]:
        return {name: float(np.mean(values)) for name, values in sorted(self.figures.items())}


def validation_pieces(material: Material, count: int) -> Iterator[Mix]:
    for index in range(count):
        yield draw_mix(material, PIECE_SECONDS * SAMPLE_RATE, np.random.default_rng([_SEED, index]))


def validate(model: Path, pieces: Iterable[Mix]) -> Report:
    report = Report()
    for mix in pieces:
        parts = detect_parts(mix.recording(), detector=str(model))
        add_piece(report, mix, parts)
    return report


def add_piece(report: Report, mix: Mix, parts: Iterable[Part]) -> None:
    true, true_families = _table([(f, _to_be_found(f, notes)) for f, notes in mix.parts])
    found, found_families = _table(
        [
            (p.family, np.array([(n.onset, n.offset, n.pitch, n.velocity) for n in p.notes]))
            for p in parts
        ]
    )
    true_groups, found_groups = _groups(true_families), _groups(found_families)
    playing, written = set(true_groups), set(found_groups)
    report.figures["line-up F1"].append(2 * len(playing & written) / len([*playing, *written]))
    for group in playing:
        ours, theirs = true[true_groups == group], found[found_groups == group]
        pairs = _pairs(ours, theirs, as_drums=group == "drums")
        report.figures[f"onset F1, {group}"].append(2 * len(pairs) / (len(ours) + len(theirs)))
        if group == "drums":
            report.confusions.update(
                (_drum(ours[a, PITCH]), _drum(theirs[b, PITCH])) for a, b in pairs
            )
            continue
        played = true_families[true_groups == group][pairs[:, 0]]
        for family in set(played):
            own = pairs[played == family]
            _add_loudness(report, ours[own[:, 0], -1], theirs[own[:, 1], -1])
    if playing - {"drums"}:
        ours, theirs = true[true_groups != "drums"], found[found_groups != "drums"]
        pairs, total = _pairs(ours, theirs), len(ours) + len(theirs)
        report.figures["onset F1"].append(2 * len(pairs) / total)
        report.figures["onset and offset F1"].append(
            2 * len(_pairs(ours, theirs, ends=True)) / total
        )
        played = true_families[true_groups != "drums"][pairs[:, 0]]
        report.confusions.update(
            zip(played, found_families[found_groups != "drums"][pairs[:, 1]], strict=True)
        )


def _to_be_found(family: str, notes: Notes) -> Notes:
    """Leave out notes from before the piece, and percussion that is no part of a kit."""
    notes = notes[notes[:, ONSET] >= 0]
    return notes[np.isin(notes[:, PITCH], list(DRUM_OF_KEY))] if family == "drums" else notes


def _add_loudness(report: Report, amplitudes: np.ndarray, velocities: np.ndarray) -> None:
    if len(amplitudes) >= _MIN_NOTES_TO_RANK and np.ptp(amplitudes) > 0 and np.ptp(velocities) > 0:
        name, correlation = "velocity rank correlation", stats.spearmanr(amplitudes, velocities)[0]
        report.figures[name].append(correlation)
        if np.std(20 * np.log10(amplitudes)) >= _LIVELY_DB:
            report.figures[f"{name}, in parts that vary by {_LIVELY_DB} dB or more"].append(
                correlation
            )


def _table(parts: list[tuple[str, Notes]]) -> tuple[Notes, np.ndarray]:
    notes = np.concatenate([np.empty((0, 4)), *(notes for _, notes in parts)])
    return notes, np.array([family for family, notes in parts for _ in notes], object)


def _groups(families: np.ndarray) -> np.ndarray:
    return np.array([f if f == "drums" else GROUPS[group_of(f)] for f in families], object)


def _drum(key: float) -> str:
    drum, variant = DRUM_OF_KEY[int(key)]
    name = list(DRUMS)[drum]
    return f"{name} {DRUMS[name][variant]}"


def _pairs(true: Notes, found: Notes, *, ends: bool = False, as_drums: bool = False) -> np.ndarray:
    """Return the indices of the notes that match, as rows of (true, found)."""
    columns = []
    for notes in (true, found):
        pitches = notes[:, PITCH]
        if as_drums:
            pitches = np.array([_DRUM_CLASS[int(key)] for key in pitches])
        columns += [notes[:, :PITCH], mir_eval.util.midi_to_hz(pitches)]
    if not len(true) or not len(found):
        return np.empty((0, 2), int)
    matches = mir_eval.transcription.match_notes(*columns, offset_ratio=0.2 if ends else None)
    return np.array(matches, int).reshape(-1, 2)
