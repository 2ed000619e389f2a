"""The players of one take: each turns notes into a stem."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.songs import ONSET, Notes, Song
from training.mixes.drummer import around_the_kit, drum_part, play_drums, with_double_pedal
from training.mixes.material import Material, pick
from training.mixes.passages import humanised, in_range, merged, top_line
from training.mixes.singer import sing
from training.mixes.sound.pedals import with_a_pedal
from training.mixes.sound.sampler import Stem, Touch, add_at, decay, play, playable_range
from training.mixes.sound.studio import amplified, compression, rms

_ONE_NOTE_AT_A_TIME = ("bass", "flute")
_PEDAL_SHARES = {"guitar": 0.15, "organ": 0.45, "synth": 0.35, "mallet": 0.1, "piano": 0.03}


@dataclass
class Band:
    """Collects stems of `length` samples. `tuning` is in semitones, and levels are in dB."""

    material: Material
    length: int
    tuning: float
    rng: Generator
    stems: list[Stem] = field(default_factory=list)

    def play(
        self,
        family: str,
        notes: Notes,
        level: float,
        *,
        drive_db: float | None = None,
        players: int = 1,
    ) -> None:
        """Add the notes on an instrument of this family, or on any if there is none."""
        rng = self.rng
        if family not in self.material.banks:
            family = pick(sorted(set(self.material.banks) - {"drums"}) or [""], rng)
        if not family or not len(notes):
            return
        bank = self.material.bank(family, rng)
        notes = top_line(notes) if family in _ONE_NOTE_AT_A_TIME else notes
        if not len(notes := in_range(notes, *playable_range(bank))):
            return
        is_line = len(top_line(notes)) > 0.8 * len(notes)
        touch = Touch.random(family, rng, is_line=is_line)
        tuning = self.tuning + rng.normal(0, 0.04)
        stem = play(bank, humanised(notes, 0.014, rng), touch, tuning, self.length, rng)
        for _ in range(players - 1):  # a section is never quite together, nor quite in tune
            loose, detuned = humanised(notes, 0.03, rng), tuning + rng.normal(0, 0.08)
            stem.audio[:] += play(bank, loose, touch, detuned, self.length, rng).audio
        if family == "guitar" and rng.random() < 0.4:
            self._add_scrapes(stem)
        if drive_db is not None and stem.audio.any():
            stem = amplified(stem, drive_db, self.material, rng)
        if rng.random() < _PEDAL_SHARES.get(family, 0):
            stem = Stem(family, with_a_pedal(stem.audio, rng), stem.notes)
        self._add(stem, level)

    def sing(self, song: Song, tune: Notes, level: float) -> None:
        """Add a real voice where there are any, and otherwise `tune` on a sampled one."""
        if not self.material.voices or self.rng.random() < 0.06:
            self.play("vocals", top_line(tune), level)
            return
        band = merged([track for track in song.tracks if track.family != "drums"])
        stem = sing(self.material.voices, band, self.tuning, self.length, self.rng)
        if self.rng.random() < 0.15 and stem.audio.any():
            stem = amplified(stem, self.rng.uniform(-8, 6), self.material, self.rng)
        self._add(stem, level)

    def drum(
        self, song: Song, level: float, *, kicking_with: Notes | None = None, is_loud: bool = False
    ) -> None:
        if "drums" in self.material.banks:
            notes = drum_part(song, self.material, self.rng)
            notes = notes if kicking_with is None else with_double_pedal(notes, kicking_with)
            notes = around_the_kit(notes, self.rng, is_loud=is_loud)
            self._add(
                play_drums(notes, self.material, self.length, self.rng, is_loud=is_loud), level
            )

    def drum_as_written(self, notes: Notes, level: float) -> None:
        if "drums" in self.material.banks:
            self._add(play_drums(notes, self.material, self.length, self.rng), level)

    def _add(self, stem: Stem, level: float) -> None:
        if not len(stem.notes) or not stem.audio.any():
            return
        if stem.family in ("vocals", "drums", "bass") and self.rng.random() < 0.4:
            gain = compression(stem.audio, self.rng)
            stem = stem.ridden(gain * (rms(stem.audio) / rms(stem.audio * gain)))
        # A part with few notes must not be made loud to make up for its rests.
        usual = max(rms(stem.audio), 0.3 * float(np.median(stem.notes[:, -1])))
        self.stems.append(stem.scaled(10 ** ((level + self.rng.normal(0, 2.5)) / 20) / usual))

    def _add_scrapes(self, stem: Stem) -> None:
        """Add the clicks of pick and fingers, and muted strokes between the notes."""
        rng, loudness = self.rng, rms(stem.audio) * self.rng.uniform(0.1, 1.2)
        strokes = top_line(stem.notes)[:, ONSET]
        between = (strokes[1:] + strokes[:-1]) / 2
        for time in (*strokes, *between[rng.random(len(between)) < rng.uniform(0, 0.4)]):
            width = int(rng.integers(2, 20))
            noise = np.convolve(rng.standard_normal(SAMPLE_RATE // 20), np.hanning(width + 2))
            scrape = (noise * loudness * rng.random() / noise.std()).astype(np.float32)
            add_at(stem.audio, scrape * decay(len(scrape), rng.uniform(0.003, 0.015)), time - 0.004)
