"""Compose a band's song whose chords, key and form are known."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from mimt.music.signatures import Key
from mimt.music.transcription import Chord, Family, Note, Part, Section, Transcription
from training.harmony.players import bass_player, chord_player, drummer, riff, singer
from training.harmony.progressions import SCALES, Harmony, compose_sections, pick
from training.harmony.songs import Song

_FAMILIES: tuple[Family, ...] = ("guitar", "piano", "bass", "vocals", "drums")
# General MIDI programs.
_CLEAN_GUITARS, _LOUD_GUITARS = (24, 25, 25, 26, 27), (29, 30)
_KEYBOARDS = (0, 0, 1, 4, 5, 16, 18, 48, 50, 89)
_BASSES, _VOICES = (32, 33, 34, 35, 38), (52, 53, 54, 65, 73, 56, 80, 29)
_FORMS = ("ABAB", "ABAC", "AABA", "ABCB")
_LEAD_IN_SECONDS = 0.3


def compose_song(seconds: float, rng: Generator) -> Song:
    """Return whole sections, until they last at least this long."""
    count, beat = int(rng.choice([4] * 7 + [3])), 60 / rng.uniform(75, 180)
    style, sections = compose_sections(count, rng)
    tonic, is_loud, seed = int(rng.integers(-5, 7)), rng.random() < 0.35, rng.integers(2**32)
    rows: list[list[Note]] = [[] for _ in _FAMILIES]
    chords, form, start = [], [], 0

    def clock(beats: float) -> float:
        return float(_LEAD_IN_SECONDS + beats * beat)

    for label in rng.choice(_FORMS) * 8:
        index = "ABC".index(label)
        # A section is arranged alike on each return; the singer and the slips differ.
        own = np.random.default_rng([int(seed), index])
        bars = sum(chord.beats for chord in sections[index]) // count or 4
        lines = _arranged(sections[index], bars, count, SCALES[style], is_loud, own, rng)
        for family, notes, line in zip(_FAMILIES, rows, lines, strict=True):
            level, shift = own.integers(65, 105), tonic * (family != "drums")
            for onset, length, pitch in line:
                time = clock(start + onset) + float(rng.normal(0, 0.008))
                velocity = int(np.clip(rng.normal(level, 8), 30, 127))
                notes.append(Note(time, time + length * beat, int(pitch + shift), velocity))
        at = start
        for one in sections[index]:
            root, bass = ((step + tonic) % 12 for step in (one.root, one.bass))
            span = clock(at), clock(at + one.beats)
            chords.append(
                (Chord(*span, root, one.quality, None if bass == root else bass), one.triad)
            )
            at += one.beats
        form.append(Section(clock(start), clock(start + bars * count), label))
        start += bars * count
        if clock(start) >= seconds:
            break
    guitars = _LOUD_GUITARS if is_loud else _CLEAN_GUITARS
    programs = [int(rng.choice(own)) for own in (guitars, _KEYBOARDS, _BASSES, _VOICES, (0,))]
    beats = tuple(map(clock, range(start)))
    played = Transcription(
        parts=tuple(
            Part(family, family, tuple(sorted(notes, key=lambda note: note.onset)))
            for family, notes in zip(_FAMILIES, rows, strict=True)
        ),
        beats=beats,
        downbeats=beats[::count],
        sections=tuple(form),
    )
    is_minor = style in ("minor", "dorian")
    key = Key((7 * tonic - 3 * is_minor + 5) % 12 - 5, "minor" if is_minor else "major")
    return Song(played, ((0.0, clock(start), key),), tuple(chords), tuple(programs))


def _arranged(
    chords: Sequence[Harmony],
    bars: int,
    count: int,
    scale: Sequence[int],
    is_loud: bool,
    rng: Generator,
    whim: Generator,
) -> list[list[tuple[float, float, int]]]:
    """Return each of _FAMILIES' notes. `rng` is the section's own, and `whim` this return's."""
    drums = list(drummer(bars, count, rng)) if rng.random() < 0.85 else []
    if not chords:
        line = list(riff(bars, count, scale, rng))
        doubled = [(onset, length, pitch - 12) for onset, length, pitch in line]
        drone = [Harmony(bars * count, 0, "5", "5", 0)]
        tune = list(singer(drone, scale, whim)) if rng.random() < 0.3 else []
        return [line, [], doubled if rng.random() < 0.8 else [], tune, drums]
    manner = pick({"strum": 2 if is_loud else 7, "power": 8 * is_loud, "arpeggio": 2}, rng)
    has_guitar, has_keys = pick({(1, 0): 4, (1, 1): 4, (0, 1): 2}, rng)
    keys_manner = pick({"pad": 4, "strum": 4, "arpeggio": 2}, rng)
    return [
        list(chord_player(chords, count, manner, rng)) if has_guitar else [],
        list(chord_player(chords, count, keys_manner, rng)) if has_keys else [],
        list(bass_player(chords, count, rng)) if rng.random() < 0.85 else [],
        list(singer(chords, scale, whim)) if rng.random() < 0.85 else [],
        drums,
    ]
