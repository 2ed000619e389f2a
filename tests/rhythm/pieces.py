"""Short pieces whose beats and bars are known, written in beats and played on a simple band."""

from dataclasses import dataclass

import numpy as np
from mir_eval.beat import f_measure

from mimt import Note, Part, Transcription
from mimt.audio import Recording
from mimt.rhythm import RhythmOptions, analyse_audio, find_rhythm
from tests.synthesis import RATE, render

KICK, SNARE, HAT = 36, 38, 42
# C, A minor, F, G: a bass note and a triad for each bar.
CHORDS = [(36, (60, 64, 67)), (45, (60, 64, 69)), (41, (60, 65, 69)), (43, (59, 62, 67))]


# A bar is its count of beats, and a list of (family, beat, length, pitch, velocity).
def groove(bar, count=4, late=0.5):
    root, triad = CHORDS[bar % 4]
    notes = [("piano", 0, count * 0.95, pitch, 70) for pitch in triad]
    for beat in range(count):
        is_kick = beat == 0 or (beat % 2 == 0 and beat < count - 1)
        notes += [("drums", beat, 0.1, KICK if is_kick else SNARE, 110 if beat == 0 else 95)]
        notes += [("drums", beat, 0.1, HAT, 75), ("drums", beat + late, 0.1, HAT, 55)]
        notes += [("bass", beat, 1.8, root + 7 * (beat > 0), 90)] * is_kick
    return count, notes


def shuffle(bar):
    return groove(bar, late=2 / 3)


def five_four(bar):
    return groove(bar, 5)


def off_beat_strumming(bar):
    root, triad = CHORDS[bar % 4]
    notes = [("guitar", beat + 0.5, 0.25, pitch, 90) for beat in range(4) for pitch in triad]
    notes += [("bass", beat, 0.9, root + step, 85) for beat, step in enumerate((0, 0, 7, 0))]
    return 4, notes + [("drums", beat, 0.1, SNARE if beat % 2 else KICK, 90) for beat in range(4)]


def waltz(bar):
    root, triad = CHORDS[bar % 4]
    notes = [("piano", 0, 0.9, root, 90), ("piano", 0, 1.9, triad[bar % 3] + 12, 90)]
    notes += [("piano", beat, 0.5, pitch, 60) for beat in (1, 2) for pitch in triad]
    return 3, [*notes, ("piano", 2, 0.9, triad[(bar + 1) % 3] + 12, 75)]


def jig(bar):
    root, triad = CHORDS[bar % 4]
    line = [(0, 1, 2, 1, 0, 1), (2, 1, 0, 1, 2, 1), (0, 1, 2, 1, 0, 1), (0, 2, 1, 2, 1, 0)][bar % 4]
    notes = [("piano", i / 3, 0.3, triad[n] + 12, 70 if i % 3 else 90) for i, n in enumerate(line)]
    notes += [("piano", beat, 0.6, root + 7 * beat, 85 - 10 * beat) for beat in (0, 1)]
    return 2, notes + [("piano", 0, 1.8, pitch, 55) for pitch in triad]


def lone_tune(bar):
    phrases = [
        [(0, 1.5, 60), (1.5, 0.5, 62), (2, 1, 64), (3, 1, 65)],
        [(0, 2, 67), (2, 1, 64), (3, 0.5, 62), (3.5, 0.5, 64)],
        [(0, 1.5, 65), (1.5, 0.5, 64), (2, 1, 62), (3, 1, 59)],
        [(0, 3, 60), (3, 1, 55)],
    ]
    return 4, [("vocals", at, 0.9 * length, pitch, 80) for at, length, pitch in phrases[bar % 4]]


@dataclass
class Piece:
    played: Transcription
    beats: np.ndarray
    downbeats: np.ndarray

    @property
    def recording(self):
        seconds = self.beats[-1] + 2
        notes = {part.family: part.notes for part in self.played.parts}
        hits = notes.pop("drums", ())
        samples = render([note for part in notes.values() for note in part], seconds)
        for hit in hits:
            room = samples[round(hit.onset * RATE) :][: RATE // 4]
            room += _drum(hit.pitch)[: len(room)] * hit.velocity / 127
        return Recording(samples / 2, RATE)

    def from_audio(self, **options):
        return find_rhythm(self.played, analyse_audio(self.recording), RhythmOptions(**options))

    def from_notes(self, **options):
        return find_rhythm(self.played, None, RhythmOptions(**options))

    def fit(self, found):
        """The worse of the F-measures of beats and of downbeats."""
        pairs = (self.beats, found.beats), (self.downbeats, found.downbeats)
        return min(f_measure(true, self._inside(times)) for true, times in pairs)

    def _inside(self, times):
        return np.array([time for time in times if time < self.beats[-1] + 0.1])


def play(bars, tempo, *, pickup=(), start=0.5):
    """`tempo` is a number, or a function of the count of beats. `pickup` is one beat's notes."""
    written, lines, beat = list(pickup), [], int(bool(pickup))
    for count, notes in bars:
        written += [(family, beat + at, *rest) for family, at, *rest in notes]
        lines.append(beat)
        beat += count
    tempos = [tempo(count) if callable(tempo) else tempo for count in range(beat + 1)]
    clock = start + np.cumsum([0, *(60 / np.array(tempos))])
    rng, parts = np.random.default_rng(0), {}
    for family, at, length, pitch, velocity in sorted(written, key=lambda note: note[1]):
        times = np.interp([at, at + length], range(len(clock)), clock) + rng.normal(0, 0.004)
        parts.setdefault(family, []).append(Note(*times.tolist(), pitch, velocity))
    played = Transcription(parts=tuple(Part(name, name, tuple(n)) for name, n in parts.items()))
    return Piece(played, clock[:beat], clock[lines])


def bars_of(pattern, count):
    return [pattern(bar) for bar in range(count)]


def _drum(pitch):
    time = np.arange(RATE // 4) / RATE
    noise = np.random.default_rng(pitch).normal(size=len(time) + 1)
    if pitch == KICK:
        return np.sin(2 * np.pi * (50 * time - 3 * np.exp(-30 * time))) * np.exp(-18 * time)
    if pitch == SNARE:
        return 0.35 * (noise[1:] + np.sin(2 * np.pi * 190 * time)) * np.exp(-22 * time)
    return 0.08 * np.diff(noise) * np.exp(-60 * time)
