"""Compose and render a song to a sheet, or the same song with an instrument for its singer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.random import Generator

from mimt.audio.recording import Recording
from mimt.lyrics.text.sheet import Line, parse_sheet
from mimt.lyrics.whisper.spectrogram import SAMPLE_RATE
from mimt.music.transcription import Note, Part, Word
from mimt.rhythm.features.note_table import note_table
from training.beats.rendering import Renderer
from training.data.speech import count_vowels, phonemes
from training.lyrics.singer import Singer

_SCALE = np.array([-5, -3, -1, 0, 2, 4, 5, 7, 9])
_TRIADS = ((0, 4, 7), (7, 11, 14), (9, 12, 16), (5, 9, 12))
# Piano, organ and guitars; then the choirs, lead guitars, violin, saxophone and voice-like synth.
_BACKING, _BASS = (0, 18, 25, 27, 29, 30), 33
LEADS = (52, 53, 29, 30, 40, 65, 85, 22)


@dataclass(frozen=True)
class Song:
    """`words` are as they are sung, each from its first note; `tune` is as it was composed."""

    sound: Recording
    words: tuple[Word, ...]
    tune: tuple[Note, ...]


def render_song(
    sheet: str, singer: Singer | int, tonic: int, renderer: Renderer, rng: Generator
) -> Song:
    """An integer is the General MIDI program that plays the tune. The chorus comes again last."""
    written = parse_sheet(sheet)
    lines = [*written, *(line for line in written if line.heading == "Chorus")]
    eighth = 30 / rng.uniform(90, 150)
    sung = list(_melodies(lines, tonic, eighth, rng))
    tune = tuple(note for _, syllables in sung for notes in syllables for note in notes)
    seconds = tune[-1].offset + 3
    parts = _band(tonic % 12 + 48, eighth, seconds)
    programs = [int(rng.choice(_BACKING)), _BASS, 0]
    band = renderer.play(note_table(parts), programs, seconds, rng).resampled(SAMPLE_RATE)
    if isinstance(singer, int):
        lead = renderer.play(note_table([Part("lead", "other", tune)]), [singer], seconds, rng)
        voice = lead.resampled(SAMPLE_RATE)
    else:
        voice = np.zeros_like(band)
        for ipa, syllables in sung:
            singer.sing(" ".join(ipa), syllables, voice, rng)
    mix = band / band.std() + voice / voice.std() * 10 ** (rng.uniform(-3, 3) / 20)
    words = []
    for number, (line, (ipa, syllables)) in enumerate(zip(lines, sung, strict=True)):
        firsts = np.cumsum([0, *map(count_vowels, ipa)])
        for text, first, stop in zip(line.words, firsts, firsts[1:], strict=False):
            onset, offset = syllables[first][0].onset, syllables[stop - 1][-1].offset
            words.append(Word(onset, offset, text, number))
    sound = Recording((0.9 * mix / np.abs(mix).max()).astype(np.float32), SAMPLE_RATE)
    return Song(sound, tuple(words), tune)


def _melodies(
    lines: Sequence[Line], tonic: int, eighth: float, rng: Generator
) -> Iterator[tuple[list[str], list[list[Note]]]]:
    """Yield each line's phonemes, and the notes of each of its syllables."""
    step, degree = 16, 3
    for _, stanza in groupby(lines, lambda line: line.stanza):
        for line in stanza:
            ipa, syllables = phonemes(line.words), []
            for left in reversed(range(sum(map(count_vowels, ipa)))):
                notes: list[Note] = []
                for _ in range(1 + (rng.random() < (0.08 if left else 0.4))):
                    length = rng.choice([1, 1, 1, 1, 2, 2, 3] if left else [1, 2, 3, 4])
                    move = rng.choice([-2, -1, 1, 2] if notes else [-2, -1, -1, 0, 0, 0, 1, 1, 2])
                    degree = int(np.clip(degree + move, 0, len(_SCALE) - 1))
                    pitch = tonic + int(_SCALE[degree])
                    notes.append(Note(step * eighth, (step + length) * eighth, pitch))
                    step += length
                syllables.append(notes)
            step += rng.choice([1, 1, 2, 3, 5])
            yield ipa, syllables
        step += rng.choice([0, 4, 16])


def _band(tonic: int, eighth: float, seconds: float) -> list[Part]:
    chords, bass, drums = [], [], []
    for step in range(int(seconds / eighth)):
        onset, triad = step * eighth, _TRIADS[step // 8 % len(_TRIADS)]
        if step % 8 in (0, 3, 6):
            chords += [Note(onset, onset + 1.9 * eighth, tonic + degree) for degree in triad]
        bass.append(Note(onset, onset + 0.9 * eighth, tonic - 24 + triad[0]))
        drums += [
            Note(onset, onset + 0.1, key) for key in ((42, 36), (42,), (42, 38), (42,))[step % 4]
        ]
    return [
        Part("chords", "guitar", tuple(chords)),
        Part("bass", "bass", tuple(bass)),
        Part("drums", "drums", tuple(drums)),
    ]
