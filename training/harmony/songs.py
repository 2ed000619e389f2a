"""MIDI collections as transcriptions with known answers, and a detector's faults to add to them.

Every third song of each collection is held out: nothing is tuned on those.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from mimt.errors import MimtError
from mimt.harmony.triads import NO_CHORD, TRIADS
from mimt.midi_input import read_midi
from mimt.music.chord_tones import QUALITIES
from mimt.music.signatures import Key
from mimt.music.timeline import cropped, shifted
from mimt.music.transcription import Chord, ChordQuality, Note, Part, Transcription

# What a detector takes for notes of their own: overtones, the octave below, and neighbours.
GHOST_INTERVALS = (12, 12, 12, 19, 19, 24, 28, 7, -12, -5, 1, -1)
UNKNOWN = -1
_TRIAD_OF: dict[str, ChordQuality] = {
    **dict.fromkeys(("maj", "maj7", "7", "maj6"), "maj"),
    **dict.fromkeys(("min", "min7", "min6", "minmaj7"), "min"),
    **dict.fromkeys(("dim", "dim7", "hdim7"), "dim"),
}


@dataclass(frozen=True)
class Song:
    """`played` has notes and beats. `keys` are (start, end, key), in seconds.

    Each of `chords` comes with its triad, and `programs` are the parts' General MIDI programs.
    """

    played: Transcription
    keys: tuple[tuple[float, float, Key], ...] = ()
    chords: tuple[tuple[Chord, ChordQuality], ...] = ()
    programs: tuple[int, ...] = ()

    @property
    def key(self) -> Key:
        return max(self.keys, key=lambda span: span[1] - span[0])[2]

    def triads_at(self, times: np.ndarray) -> np.ndarray:
        """Return the number of the triad at each time, or UNKNOWN where the chord has no third."""
        triads = np.full(len(times), NO_CHORD)
        for chord, triad in self.chords:
            number = 12 * list(TRIADS).index(triad) + chord.root if triad in TRIADS else UNKNOWN
            triads[(chord.onset <= times) & (times < chord.offset)] = number
        return triads


def excerpt(song: Song, start: float, seconds: float) -> Song:
    """Return a passage, on a clock that begins with it."""

    def moved(time: float) -> float:
        return float(np.clip(time - start, 0, seconds))

    chords = ((replace(c, onset=moved(c.onset), offset=moved(c.offset)), t) for c, t in song.chords)
    played = shifted(cropped(song.played, start, start + seconds), -start)
    beats, downbeats = (tuple(t for t in row if t >= 0) for row in (played.beats, played.downbeats))
    return replace(
        song,
        played=replace(played, beats=beats, downbeats=downbeats),
        keys=tuple((moved(first), moved(last), key) for first, last, key in song.keys),
        chords=tuple((chord, triad) for chord, triad in chords if chord.offset > chord.onset),
    )


def split(paths: list[Path], *, held_out: bool, most: int | None = None) -> list[Path]:
    chosen = [path for index, path in enumerate(sorted(paths)) if (index % 3 == 2) == held_out]
    return chosen[:: max(1, len(chosen) // (most or len(chosen) or 1))][:most]


def pop909(folder: Path, *, held_out: bool, most: int | None = None) -> Iterator[Song]:
    """Yield the songs with the set's own beats, keys and chords. All tracks are one piano."""
    for path in split(list(folder.glob("*/[0-9][0-9][0-9].mid")), held_out=held_out, most=most):
        beats = np.loadtxt(path.with_name("beat_midi.txt"))
        played = Transcription(
            parts=read_midi(path).parts,
            title=path.stem,
            beats=tuple(beats[:, 0].tolist()),
            downbeats=tuple(beats[beats[:, 2] > 0, 0].tolist()),
        )
        keys = _spans(path.with_name("key_audio.txt"))
        chords = _spans(path.with_name("chord_midi.txt"))
        yield Song(
            played,
            tuple((start, end, Key.parse(name)) for start, end, name in keys),
            tuple(_chord(*span) for span in chords),
        )


def _chord(onset: float, offset: float, name: str) -> tuple[Chord, ChordQuality]:
    """Read a label in Harte's syntax, as "A:min7/5". Its bass is left out."""
    root, kind = name.split("/")[0].split(":")
    triad = _TRIAD_OF.get(kind, "5")
    quality = next((quality for quality in QUALITIES if quality == kind), triad)
    return Chord(onset, offset, Key.parse(root).tonic, quality), triad


def _spans(path: Path) -> list[tuple[float, float, str]]:
    rows = (line.split() for line in path.read_text().splitlines() if line.strip())
    return [(float(start), float(end), name) for start, end, name in rows if name != "N"]


def sequenced(folder: Path, *, held_out: bool, most: int | None = None) -> Iterator[Song]:
    """Yield the MIDI files that have a grid of their own, with the key that they end in."""
    for path in split(list(folder.rglob("*.mid")), held_out=held_out, most=most):
        try:
            played = replace(read_midi(path), key=None, key_changes=())
        except MimtError:
            continue
        if played.beats:
            key = _closing_key(played)
            yield Song(played, ((0.0, played.beats[-1], key),) if key else ())


def _closing_key(played: Transcription) -> Key | None:
    """Take a held last chord's bass for the tonic, if the song dwells on it from the start.

    The commoner third above it gives the mode. Songs that fade out or modulate get no key.
    """
    notes = [note for part in played.parts if part.family != "drums" for note in part.notes]
    if len(notes) < 50:
        return None
    last = max(note.onset for note in notes)
    closing = [n for n in notes if n.offset > last - 0.5 and n.offset - n.onset > 0.45]
    if not closing:
        return None
    tonic = min(note.pitch for note in closing) % 12
    low = np.quantile([note.pitch for note in notes], 0.2)
    modes = set()
    for half in (
        [n for n in notes if n.onset < last / 2],
        [n for n in notes if n.onset > last / 2],
    ):
        degrees = Counter((note.pitch - tonic) % 12 for note in half)
        in_bass = Counter((note.pitch - tonic) % 12 for note in half if note.pitch <= low)
        if 0 not in dict(in_bass.most_common(2)) or 7 not in dict(degrees.most_common(4)):
            return None
        if degrees[6] > degrees[5] or degrees[1] > degrees[2]:  # it stopped on another degree
            return None
        modes.add("minor" if degrees[3] > degrees[4] else "major")
    keys = (Key(fifths, mode) for mode in ("major", "minor") for fifths in range(-5, 7))
    return next((key for key in keys if key.tonic == tonic and modes == {key.mode}), None)


def with_note_errors(played: Transcription, rng: Generator) -> Transcription:
    """Lose notes and nearly whole parts, add ghosts and strays, and make the ends ragged."""
    severity = rng.uniform(0.2, 1)
    parts = []
    for part in played.parts:
        count = len(part.notes)
        heard = rng.random(count) < rng.uniform(1 - severity, 1.2 - 0.4 * severity)
        lengths = rng.lognormal(-0.4 * severity, 0.6 * severity, count)
        errors = rng.choice(GHOST_INTERVALS, count) * (rng.random(count) < 0.25 * severity)
        errors += rng.integers(-6, 7, count) * (rng.random(count) < 0.08 * severity)
        notes = [
            Note(note.onset, note.onset + min((note.offset - note.onset) * scale, 2), pitch)
            for note, is_heard, scale, error in zip(part.notes, heard, lengths, errors, strict=True)
            # A neighbour is heard instead of the note, and any other ghost along with it.
            for pitch in {note.pitch + int(error), note.pitch + int(error) * int(abs(error) <= 1)}
            if is_heard and 0 <= pitch < 128
        ]
        parts.append(Part(part.name, part.family, tuple(notes)))
    return replace(played, parts=tuple(parts))
