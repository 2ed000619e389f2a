"""Play MIDI songs, and what a band plays between its songs, on a soundfont."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from symusic import Score

from mimt.setlist.features import SAMPLE_RATE, Array

# Its time in seconds, the name of a method of FluidSynth's, and that method's arguments.
Event = tuple[Any, ...]

_DRUM_BANK, _APPLAUSE = 128, 126
_RING_SECONDS = 1.0
# Each instrument's programs, and the pitches to which it is tuned.
_OPEN_STRINGS = (
    (range(24, 31), (40, 45, 50, 55, 59, 64)),
    (range(24, 31), (40, 45, 50, 55, 59, 64)),
    (range(32, 36), (28, 33, 38, 43)),
    ((40, 0, 68), (69, 62, 55, 76)),
)
_BEND_PER_SEMITONE = 4096


class Player:
    def __init__(self, soundfont: Path) -> None:
        import fluidsynth

        quiet = {"synth.reverb.active": 0, "synth.chorus.active": 0, "synth.polyphony": 48}
        self._synth = fluidsynth.Synth(samplerate=SAMPLE_RATE, **quiet)
        self._font = self._synth.sfload(str(soundfont))

    def _play(self, programs: list[tuple[int, int]], events: list[Event]) -> Array:
        self._synth.system_reset()
        for channel, (bank, program) in enumerate(programs):
            self._synth.program_select(channel, self._font, bank, program)
        blocks, rendered = [], 0
        for seconds, kind, *message in sorted(events):
            if (count := round(seconds * SAMPLE_RATE) - rendered) > 0:
                blocks.append(self._synth.get_samples(count))
                rendered += count
            getattr(self._synth, kind)(*message)
        blocks.append(self._synth.get_samples(round(_RING_SECONDS * SAMPLE_RATE)))
        return np.concatenate(blocks).reshape(-1, 2).mean(axis=1, dtype="f")

    def song(self, midi: bytes, seconds: float, rng: Generator) -> Array:
        """Its beginning or a later passage, by the band or by a player or two, at any speed."""
        score: Any = Score.from_midi(midi)
        tracks = [track for track in score.to("second").tracks if track.notes][:16]
        if rng.random() < 0.35:
            busiest = sorted(tracks, key=lambda track: -len(track.notes))[:5]
            tracks = [busiest[i] for i in rng.permutation(len(busiest))[: rng.integers(1, 3)]]
        onsets = np.sort([note.time for track in tracks for note in track.notes])
        first = onsets[0 if rng.random() < 0.5 else rng.integers(len(onsets) // 2 + 1)]
        # Soloists are slower and freer.
        slowness, sway = (rng.uniform(1, 1.8), 0.5) if len(tracks) < 4 else (1, 0.05)
        sway *= rng.random()

        def when(time: float) -> float:
            return min(seconds, (time - first) * slowness + sway * np.sin(time - first))

        events = [
            event
            for channel, track in enumerate(tracks)
            for note in track.notes
            if note.time >= first and (onset := when(note.time)) < seconds
            for event in _note(onset, when(note.end) - onset, note.pitch, note.velocity, channel)
        ]
        return self._play(
            [(_DRUM_BANK * t.is_drum, t.program * (not t.is_drum)) for t in tracks], events
        )

    def tuning(self, seconds: float, rng: Generator) -> Array:
        """One or two players pluck each string again and again, while they turn its peg."""
        programs = []
        events: list[Event] = []
        for channel in range(1 + (rng.random() < 0.3)):
            choices, strings = _OPEN_STRINGS[rng.integers(len(_OPEN_STRINGS))]
            programs.append((0, int(rng.choice(choices))))
            events += _plucks(strings, seconds, channel, rng)
        return self._play(programs, events)

    def applause(self, seconds: float, rng: Generator) -> Array:
        return self._play([(0, _APPLAUSE)], _note(0, seconds, int(rng.integers(54, 70)), 100))

    def stray_strokes(self, seconds: float, rng: Generator) -> Array:
        """A drummer who waits."""
        times = np.cumsum(rng.exponential(1.5, 30) + 0.1)
        drums = rng.choice((36, 38, 42, 45, 49, 37), len(times)).tolist()
        strokes = zip(times[times < seconds], drums, strict=False)
        events = [e for time, drum in strokes for e in _note(time, 0.1, drum, 90)]
        return self._play([(_DRUM_BANK, 0)], [*events, (seconds, "noteoff", 0, 0)])


def _note(onset: float, length: float, pitch: int, velocity: int, channel: int = 0) -> list[Event]:
    end = onset + max(length, 0.02)
    return [(onset, "noteon", channel, pitch, velocity), (end, "noteoff", channel, pitch)]


def _plucks(
    strings: tuple[int, ...], seconds: float, channel: int, rng: Generator
) -> Iterator[Event]:
    time, string, pace = 0.0, int(rng.integers(len(strings))), rng.uniform(0.6, 2.2)
    evenness, most = rng.uniform(0.02, 0.4), rng.integers(2, 7)
    while time < seconds:
        off = rng.normal(0, 0.3)
        for _ in range(rng.integers(1, most + 1)):
            length = min(pace * rng.lognormal(0, evenness), seconds - time)
            for share in np.linspace(0, 1, 8, endpoint=False):
                off *= 0.93
                yield time + share * length, "pitch_bend", channel, round(off * _BEND_PER_SEMITONE)
            pitches = {strings[string], strings[string - (rng.random() < 0.15)]}
            for pitch in pitches:
                yield from _note(time, 0.98 * length, pitch, int(rng.integers(60, 110)), channel)
            time += length
        string = (string + 1) % len(strings)
        time += rng.exponential(0.4)
