"""Render a performance with a General MIDI soundfont, in a random room and mix."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import DRUMS, NoteTable
from mimt.rhythm.features.sound_features import MEL_RATE
from training.beats.music.performance import Performance

_DRUM_BANK, _VOLUME, _ALL_SOUND_OFF = 128, 7, 120
# Standard, room, power, electronic, jazz and brush.
_DRUM_KITS = (0, 0, 8, 16, 24, 32, 40)
# Piano, guitars, bowed strings, choirs, brass and reeds: slow attacks as well as quick ones.
_STAND_INS = (0, 0, 24, 25, 27, 30, 40, 48, 49, 52, 53, 56, 65, 71, 73)
_CHANNELS = 32
# FluidSynth starts a note in the block after the one in which it is asked for.
_BLOCK = 64


class Renderer:
    def __init__(self, soundfonts: list[Path]) -> None:
        import fluidsynth

        settings = {"synth.reverb.active": 0, "synth.chorus.active": 0, "synth.polyphony": 64}
        self._synth = fluidsynth.Synth(0.3, MEL_RATE, _CHANNELS, **settings)
        self._fonts = []
        for path in soundfonts:
            self._fonts.append(self._synth.sfload(str(path)) if path.is_file() else -1)
            if self._fonts[-1] < 0:
                raise MimtError(f"{path}: not a soundfont")

    def render(self, performance: Performance, seconds: float, rng: Generator) -> Recording:
        """Now and then, other instruments stand in for the performance's own."""
        recast = rng.choice([0, 0, 0.3, 1]) * any(performance.programs)
        programs = [
            rng.choice(_STAND_INS) if rng.random() < recast else program
            for program in performance.programs
        ]
        return self.play(performance.notes, programs, seconds, rng)

    def play(
        self, notes: NoteTable, programs: Sequence[int], seconds: float, rng: Generator
    ) -> Recording:
        self._seat_players(notes, programs, rng)
        times = np.concatenate([notes["offset"] - 0.005, notes["onset"]])
        due = np.rint(times * MEL_RATE / _BLOCK).astype(int) * _BLOCK
        keys = np.stack([notes["part"] % _CHANNELS, notes["pitch"], notes["velocity"]], axis=1)
        events = np.vstack([keys * (1, 1, 0), keys]).astype(int).tolist()
        samples = np.zeros(round(seconds * MEL_RATE), np.float32)
        done = 0
        for index in np.argsort(due, kind="stable"):
            done = self._play_until(min(due[index], len(samples)), done, samples)
            self._synth.noteon(*events[index])  # velocity 0 ends the note
        self._play_until(len(samples), done, samples)
        return Recording(_in_a_room(samples, rng), MEL_RATE)

    def _seat_players(self, notes: NoteTable, programs: Sequence[int], rng: Generator) -> None:
        drummers = set(notes["part"][notes["role"] == DRUMS])
        font = rng.choice(self._fonts)
        for channel in range(_CHANNELS):
            self._synth.cc(channel, _ALL_SOUND_OFF, 0)
        for part, own in enumerate(programs):
            bank, program = (_DRUM_BANK, rng.choice(_DRUM_KITS)) if part in drummers else (0, own)
            self._synth.program_select(part % _CHANNELS, int(font), bank, int(program))
            self._synth.cc(part % _CHANNELS, _VOLUME, int(rng.integers(65, 128)))

    def _play_until(self, end: int, done: int, samples: Array) -> int:
        if end > done:
            samples[done:end] = self._synth.get_samples(int(end - done))[::2]
        return max(end, done)


def _in_a_room(dry: Array, rng: Generator) -> Array:
    sound = dry / (dry.std() + 1e-6)
    decay = rng.uniform(0.2, 1.8)
    time = np.arange(int(decay * MEL_RATE)) / MEL_RATE
    tail = rng.normal(size=len(time)) * 1000 ** (-time / decay)
    impulse = tail / np.linalg.norm(tail) * rng.uniform(0.05, 0.9)
    impulse[0] = 1
    # A band this wide is unstable if it lies any higher.
    for centre in np.exp(rng.uniform(np.log(60), np.log(5000), 2)):
        band = signal.lfilter(*signal.iirpeak(centre, np.sqrt(0.5), MEL_RATE), impulse)
        impulse = impulse + (10 ** (rng.uniform(-9, 9) / 20) - 1) * band
    wet = signal.fftconvolve(sound, impulse.astype(np.float32))
    hiss = rng.standard_normal(len(sound), np.float32) * 10 ** rng.uniform(-3, -1.5)
    ceiling = rng.uniform(2, 12)
    return 0.8 * np.tanh((wet[: len(sound)] + hiss) / ceiling).astype(np.float32)
