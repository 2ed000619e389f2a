"""Short pieces with known marks, as a player would time them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from mimt.music.transcription import Direction, DirectionKind, Family, Note, Part, Transcription
from training.marks import figures
from training.marks.figures import Figure

BARS, LEAD_IN_SECONDS = 12, 0.5
# Standard deviations of a player's timing and of a drummer's limbs, in seconds,
# and of their velocity.
LOOSENESS, LIMB_LOOSENESS, UNEVENNESS = 0.008, 0.012, 5


@dataclass(frozen=True)
class Scene:
    """The soloist plays `figure` with one of `programs`; half the pieces have a `band` as well."""

    family: Family
    programs: tuple[int, ...]
    figure: Figure
    band: tuple[Family, ...] = ()


SCENES = {
    "lead": Scene("guitar", (25, 26, 27, 29, 30), figures.lick, ("bass", "drums")),
    "riff": Scene("guitar", (25, 27, 27, 27), figures.rhythm_guitar, ("bass", "drums")),
    "bass": Scene("bass", (33, 34), figures.bass_lick, ("drums",)),
    "wind": Scene("reed", (56, 65, 66, 68, 71, 73), figures.tune, ("bass", "drums")),
    "piano": Scene("piano", (0,), figures.piano),
    "drums": Scene("drums", (0, 8, 16, 32), figures.groove, ("bass", "guitar")),
    "phrasing": Scene("piano", (0,), figures.plain_piano, ("bass", "drums")),
}
BAND: dict[Family, tuple[int, Figure]] = {
    "guitar": (25, figures.strumming),
    "bass": (33, figures.plain_bass),
    "drums": (0, figures.plain_groove),
}


@dataclass(frozen=True)
class Piece:
    truth: Transcription
    programs: tuple[int, ...]


def compose(name: str, seed: int) -> Piece:
    scene, rng = SCENES[name], Random(f"{name} {seed}")
    tempo = rng.uniform(80, 135)
    steps, spans = _pace(rng) if name == "phrasing" else (np.ones(4 * BARS + 1), [])
    beats = LEAD_IN_SECONDS + np.concatenate([[0], np.cumsum(steps * 60 / tempo)])
    players = [(scene.family, rng.choice(scene.programs), scene.figure)]
    players += [(family, *BAND[family]) for family in scene.band if seed % 2]
    parts = []
    for family, _, figure in players:
        notes = _form(figure, rng)
        own: list[tuple[DirectionKind, float, float]] = []
        if figure is figures.plain_piano:
            notes, own = _shaded(notes, rng)
        elif figure is figures.piano:
            pedalled = [rng.random() < 0.5 for _ in range(BARS // 4)]
            own = [
                ("pedal", 4 * bar + 0.15, 4 * bar + 3.95)
                for bar in range(BARS)
                if pedalled[bar // 4]
            ]
        pauses = [(start, end) for kind, start, end in spans if kind == "fermata"]
        notes = [n for n in notes if not any(start < n.onset < end for start, end in pauses)]
        played = _played(notes, beats, rng, by_limb=family == "drums")
        parts.append(Part(family, family, played, _timed(own, beats)))
    truth = Transcription(
        parts=tuple(parts),
        tempo=tempo,
        beats=tuple(beats.tolist()),
        downbeats=tuple(beats[::4].tolist()),
        directions=_timed(spans, beats),
    )
    return Piece(truth, tuple(program for _, program, _ in players))


def _form(figure: Figure, rng: Random) -> list[Note]:
    """Two bars, played twice, and so on."""
    bars = [bar for _ in range(BARS // 4) for bar in [figure(rng), figure(rng)] * 2]
    return [
        replace(note, onset=note.onset + 4 * index, offset=note.offset + 4 * index)
        for index, bar in enumerate(bars)
        for note in bar
    ]


def _pace(rng: Random) -> tuple[np.ndarray, list[tuple[DirectionKind, float, float]]]:
    """Return the length of each beat, and what is written about it. A new tempo is no mark."""
    steps = np.array([rng.gauss(1, 0.012) for _ in range(4 * BARS + 1)])
    spans: list[tuple[DirectionKind, float, float]] = []
    for end in (20, 40):
        kind = rng.choice(["ritardando", "ritardando", "accelerando", "fermata", "fermata", "new"])
        if kind == "fermata":
            steps[end - 1] *= rng.uniform(2.2, 3.5)
            spans.append(("fermata", end - 1, end))
        elif kind == "ritardando":
            count = rng.choice([4, 6, 8])
            steps[end - count : end] *= np.linspace(1, rng.uniform(1.3, 1.7), count + 1)[1:]
            spans.append(("ritardando", end - count, end))
        elif kind == "accelerando":
            goal = rng.uniform(0.7, 0.8)
            steps[end - 8 : end] *= np.linspace(1, goal, 9)[1:]
            steps[end:] *= goal
            spans.append(("accelerando", end - 8, end))
        else:
            steps[end:] *= rng.choice([0.85, 1.15])
    return steps, spans


def _shaded(
    notes: Sequence[Note], rng: Random
) -> tuple[list[Note], list[tuple[DirectionKind, float, float]]]:
    """Move between soft and loud twice: over two or three bars, or at once."""
    level = rng.choice([0.6, 1.2])
    beats, levels, spans = [0.0], [level], list[tuple[DirectionKind, float, float]]()
    for start in (8, 28):
        length, goal = rng.choice([8, 8, 12, 0.01]), 1.8 - levels[-1]
        if length > 1:
            spans.append(("crescendo" if goal > 1 else "diminuendo", start, start + length))
        beats += [start - 0.02, start - 0.02 + length]
        levels += [levels[-1], goal]
    shaded = [
        replace(n, velocity=round(n.velocity * np.interp(n.onset, beats, levels))) for n in notes
    ]
    return shaded, spans


def _played(
    notes: Sequence[Note], beats: np.ndarray, rng: Random, *, by_limb: bool
) -> tuple[Note, ...]:
    late = {beat: rng.gauss(0, LOOSENESS) for beat in sorted({round(n.onset, 2) for n in notes})}

    def seconds(beat: float) -> float:
        return float(np.interp(beat, np.arange(len(beats)), beats)) + late.get(round(beat, 2), 0)

    played: list[Note] = []
    for note in notes:
        velocity = min(max(round(rng.gauss(note.velocity, UNEVENNESS)), 1), 127)
        onset, offset = seconds(note.onset), seconds(note.offset)
        onset += rng.gauss(0, LIMB_LOOSENESS) * by_limb
        if "grace" in note.marks:
            onset = offset - rng.uniform(0.05, 0.085)
            played[-1] = replace(played[-1], offset=min(played[-1].offset, onset))
        played.append(replace(note, onset=onset, offset=offset, velocity=velocity))
    return tuple(sorted(played, key=lambda note: (note.onset, note.pitch)))


def _timed(
    spans: Sequence[tuple[DirectionKind, float, float]], beats: np.ndarray
) -> tuple[Direction, ...]:
    times = (np.interp(span, np.arange(len(beats)), beats).tolist() for _, *span in spans)
    return tuple(Direction(a, b, kind) for (a, b), (kind, *_) in zip(times, spans, strict=True))
