"""Bars of music with known marks, and with passages that resemble marks but have none.

Times are in beats from the start of the bar.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from mimt.music.transcription import Mark, Note

Figure = Callable[[Random], list[Note]]

PENTATONIC = [p for p in range(28, 90) if p % 12 in (9, 0, 2, 4, 7)]
SCALE = [p for p in range(28, 96) if p % 12 in (9, 11, 0, 2, 4, 5, 7)]
TRIADS = ((9, 0, 4), (5, 9, 0), (0, 4, 7), (7, 11, 2), (2, 5, 9), (4, 7, 11))
KICK, SNARE, HAT, TOMS = 36, 38, 42, (48, 45, 43)
_BEATS = ([1], [1], [0.5, 0.5], [0.5, 0.5], [0.5, 0.25, 0.25], [0.25] * 4, [2], [1.5, 0.5])


def _line(rng: Random, scale: list[int], lowest: int, highest: int) -> list[Note]:
    """A walk by steps and skips, with each note held nearly to the next."""
    scale = [pitch for pitch in scale if lowest <= pitch <= highest]
    notes, beat, place = [], 0.0, rng.randrange(len(scale))
    while beat < 4:
        lengths = rng.choice(_BEATS)
        for length in lengths if beat + sum(lengths) <= 4 else [1]:
            place = min(max(place + rng.choice([-2, -1, -1, 0, 1, 1, 2]), 0), len(scale) - 1)
            notes.append(Note(beat, beat + length * rng.uniform(0.85, 0.98), scale[place], 90))
            beat += length
    return notes


def _link(notes: list[Note], index: int, mark: Mark) -> None:
    notes[index - 1] = replace(notes[index - 1], offset=notes[index].onset)
    notes[index] = replace(notes[index], marks=(mark,))


def lick(rng: Random, lowest: int = 55, highest: int = 79) -> list[Note]:
    notes = _line(rng, PENTATONIC, lowest, highest)
    for index, note in enumerate(notes):
        last, chance = notes[index - 1], rng.random()
        rise, is_long = note.pitch - last.pitch, note.offset - note.onset > 0.8
        may_link = index and not last.marks and not last.bend
        if is_long and chance < 0.3 and lowest > 40:
            notes[index] = replace(note, bend=rng.choice([1, 2, 2]))
        elif is_long and chance < 0.6:
            notes[index] = replace(note, marks=("vibrato",))
        elif may_link and 2 <= abs(rise) <= 7 and note.onset - last.onset >= 0.5 and chance > 0.75:
            _link(notes, index, "slide")
        elif may_link and 0 < abs(rise) <= 3 and note.onset - last.onset <= 0.5 and chance < 0.45:
            _link(notes, index, "hammer-on" if rise > 0 else "pull-off")
    return notes


def bass_lick(rng: Random) -> list[Note]:
    return lick(rng, 31, 50)


def rhythm_guitar(rng: Random) -> list[Note]:
    """Power chords or low notes, muted, open or cut short; or a chord that is picked."""
    kind = rng.choice(["muted", "muted", "open", "short", "short", "ringing", "picked"])
    if kind in ("ringing", "picked"):
        tones = [p for p in range(45, 70) if p % 12 in TRIADS[0]][:6]
        rise = rng.choice([0, 3, 5])
        order = [tones[i] + rise for i in rng.choice([(0, 2, 3, 4, 5, 4, 3, 2), (0, 2, 3, 4) * 2])]
        if kind == "picked":
            return [Note(i / 2, i / 2 + 0.48, pitch, 85) for i, pitch in enumerate(order)]
        ends = [
            order.index(p, i + 1) / 2 if p in order[i + 1 :] else 4 for i, p in enumerate(order)
        ]
        return [
            Note(i / 2, ends[i] - 0.02, p, 85, marks=("let-ring",)) for i, p in enumerate(order)
        ]
    root, shape = rng.choice([40, 43, 45, 48, 50]), rng.choice([(0,), (0, 7), (0, 7, 12)])
    marks: tuple[Mark, ...] = ("palm-mute",) if kind == "muted" else ()
    held = rng.uniform(0.13, 0.32) if kind == "short" else 0.47
    return [Note(i / 2, i / 2 + held, root + k, 95, marks=marks) for i in range(8) for k in shape]


def _ornamented(notes: list[Note], rng: Random) -> Iterator[Note]:
    is_after_trill = False
    for index, note in enumerate(notes):
        chance, length = rng.random(), note.offset - note.onset
        has_room = index and note.onset - notes[index - 1].onset >= 1 and not note.marks
        if is_after_trill:  # an ornament here would be part of the trill
            pass
        elif length > 1.2 and chance < 0.5 and not note.marks:
            note = replace(note, marks=("trill",))
        elif has_room and length > 0.4 and chance > 0.6:
            pitch = SCALE[SCALE.index(note.pitch) + rng.choice([-1, 1])]
            yield Note(note.onset - 0.001, note.onset, pitch, note.velocity - 8, marks=("grace",))
        is_after_trill = "trill" in note.marks
        yield note


def tune(rng: Random) -> list[Note]:
    notes, kind = _line(rng, SCALE, 60, 81), rng.random()
    for index in range(1, len(notes)) if kind < 0.4 else ():
        if notes[index].pitch != notes[index - 1].pitch and index % 4:
            _link(notes, index, "slur")
    return notes if kind < 0.4 else list(_ornamented(notes, rng))


def piano(rng: Random) -> list[Note]:
    """A tune over a broken chord, or chords, some of them rolled."""
    triad = rng.choice(TRIADS)
    low = [pitch for pitch in range(41, 62) if pitch % 12 in triad]
    if rng.random() < 0.65:
        left = [
            Note(i / 2, i / 2 + 0.4, low[k], 65) for i, k in enumerate((0, 2, 3, 4, 3, 2, 3, 2))
        ]
        return [*left, *_ornamented(_line(rng, SCALE, 67, 86), rng)]
    chord = [
        low[0],
        *[pitch for pitch in range(55, 78) if pitch % 12 in triad][: rng.randint(3, 5)],
    ]
    marks: list[tuple[Mark, ...]] = [("rolled",) if rng.random() < 0.5 else () for _ in range(2)]
    return [Note(2 * i, 2 * i + 1.8, p, 80, marks=marks[i]) for i in range(2) for p in chord]


def groove(rng: Random) -> list[Note]:
    """A rock beat: plain, with ghost notes or flams, or ending in a roll or a fill."""
    kind = rng.choice(["plain", "ghost", "ghost", "flam", "flam", "roll", "accents", "fill"])
    end = 2 if kind in ("roll", "accents", "fill") else 4
    hits = [(i / 2, HAT, 85 - 12 * (i % 2), "") for i in range(2 * end)]
    hits += [(beat, KICK, 100, "") for beat in (0, rng.choice([1.5, 2, 2.5])) if beat < end]
    hits += [
        (beat, SNARE, 100, "flam" * (kind == "flam" and beat == 3)) for beat in range(1, end, 2)
    ]
    if kind == "ghost":
        hits += [(at, SNARE, 42, "ghost") for at in rng.sample([0.75, 1.75, 2.25, 3.75], 2)]
    elif kind == "accents":
        loud = rng.choice([(0, 3, 6), (0, 4), (2, 6)])
        hits += [
            (2 + i / 4, SNARE, *((124, "accent") if i in loud else (82, ""))) for i in range(8)
        ]
    elif kind == "fill":
        hits += [(2 + i / 4, (SNARE, *TOMS)[i // 2], 100, "") for i in range(8)]
    notes = [Note(at, at + 0.1, drum, v, marks=(m,) if m else ()) for at, drum, v, m in hits]  # type: ignore[arg-type]
    return notes + [Note(2, 3.95, SNARE, 85, marks=("roll",))] * (kind == "roll")


def plain_groove(rng: Random) -> list[Note]:
    hits = [(i / 2, HAT) for i in range(8)] + [(0, KICK), (2, KICK), (1, SNARE), (3, SNARE)]
    return [Note(beat, beat + 0.1, drum, 90) for beat, drum in hits]


def plain_bass(rng: Random) -> list[Note]:
    root, count = rng.choice([33, 36, 38, 31, 40]), rng.choice([4, 8])
    return [Note(4 * i / count, 4 * (i + 0.9) / count, root, 90) for i in range(count)]


def strumming(rng: Random) -> list[Note]:
    """Chords that begin a little before the beat, as a flam does."""
    triad, early = rng.choice(TRIADS), rng.uniform(0.02, 0.09)
    chord = [pitch for pitch in range(45, 70) if pitch % 12 in triad][: rng.choice([2, 5])]
    return [
        Note(i / 2 - early + 0.01 * string, i / 2 + 0.3, pitch, 95)
        for i in range(1, 8)
        for string, pitch in enumerate(chord)
    ]


def plain_piano(rng: Random) -> list[Note]:
    triad = rng.choice(TRIADS)
    chord = [pitch for pitch in range(48, 62) if pitch % 12 in triad][:3]
    left = [Note(beat, beat + 0.9, pitch, 75) for beat in range(4) for pitch in chord]
    return left + _line(rng, SCALE, 67, 84)
