"""Play notes plainly on one sampled piano, for calibration and for the papers' experiments."""

from collections.abc import Iterable, Sequence

import numpy as np

from mimt.audio.recording import Recording
from mimt.music.transcription import Note
from mimt.notes.papers.steps import KEYS, RATE
from training.data.sounds import Waveform
from training.mixes.sound.sampler import Audio, add_at, decay, retuned

_DAMPER_SECONDS = 0.04
_LONGEST_SECONDS = 4


class SampledPiano:
    def __init__(self, sounds: Sequence[Waveform]) -> None:
        self._keys: dict[int, Audio] = {}
        for key in KEYS:
            sound = sounds[
                int(np.argmin([abs(s.pitch - key) + 3 * abs(s.force - 0.8) for s in sounds]))
            ]
            wave = retuned(sound.audio, key - sound.pitch, _LONGEST_SECONDS * RATE)
            self._keys[key] = wave / np.float32(sound.level)

    def play(self, notes: Iterable[Note]) -> Recording:
        notes = list(notes)
        audio = np.zeros(int((max(note.offset for note in notes) + 0.2) * RATE), np.float32)
        for note in notes:
            held = int((note.offset - note.onset) * RATE)
            wave = self._keys[note.pitch][: held + RATE // 5] * np.float32(
                (note.velocity / 127) ** 2
            )
            wave[held:] *= decay(len(wave[held:]), _DAMPER_SECONDS)
            add_at(audio, wave, note.onset)
        return Recording(audio / np.abs(audio).max(), RATE)

    def keys_in_turn(self) -> Recording:
        return self.play(Note(0.5 + i, 1.3 + i, key) for i, key in enumerate(KEYS))
