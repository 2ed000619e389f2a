"""Sing a line: a Piper voice speaks it, and WORLD stretches each vowel onto its notes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyworld
from huggingface_hub import hf_hub_download
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from mimt.lyrics.whisper.spectrogram import SAMPLE_RATE
from mimt.music.transcription import Note
from training.data.speech import Speaker, vowels_in

# Both were trained on recordings in the public domain. Each with the middle of its range.
VOICES = {"ljspeech": 62, "john": 50}
_STEP_SECONDS = 0.01


class Singer:
    def __init__(self, voice: str) -> None:
        name = f"en/en_US/{voice}/medium/en_US-{voice}-medium.onnx"
        path, _ = (hf_hub_download("rhasspy/piper-voices", name + e) for e in ("", ".json"))
        self._speaker = Speaker(Path(path))

    def sing(
        self, ipa: str, syllables: Sequence[Sequence[Note]], track: NDArray, rng: Generator
    ) -> None:
        """Add the line to the track. Each vowel begins with its syllable's first note."""
        speech, edges = self._speaker.speak(ipa, SAMPLE_RATE)
        vowels = [(edges[first], edges[stop]) for first, stop in vowels_in(ipa)]
        spoken, sung = [edges[0]], [syllables[0][0].onset - (vowels[0][0] - edges[0]) - 1e-3]
        next_vowels = [*(start for start, _ in vowels[1:]), edges[-1]]
        next_notes = [*(notes[0].onset for notes in syllables[1:]), syllables[-1][-1].offset]
        for (start, end), notes, resumes, due in zip(
            vowels, syllables, next_vowels, next_notes, strict=True
        ):
            onset = notes[0].onset
            closing = due - min(resumes - end, (due - onset) / 2)
            ease = min(0.05, (closing - onset) / 3)
            spoken += [start, 0.7 * start + 0.3 * end, 0.4 * start + 0.6 * end, end]
            sung += [onset, onset + ease, closing - ease, closing]
        times = np.arange(sung[0], next_notes[-1], _STEP_SECONDS)
        frames = np.interp(times, [*sung, next_notes[-1]], [*spoken, edges[-1]]) / _STEP_SECONDS
        hertz, steps = pyworld.dio(speech, SAMPLE_RATE, frame_period=1000 * _STEP_SECONDS)
        frames = np.minimum(np.rint(frames).astype(int), len(hertz) - 1)
        envelope = pyworld.cheaptrick(speech, hertz, steps, SAMPLE_RATE)[frames]
        noise = pyworld.d4c(speech, hertz, steps, SAMPLE_RATE)[frames]
        notes = [note for own in syllables for note in own]
        current = np.searchsorted([note.onset - 0.03 for note in notes[1:]], times)
        pitch = gaussian_filter1d(np.array([float(note.pitch) for note in notes])[current], 3)
        pitch += 0.25 * np.sin(2 * np.pi * rng.uniform(5, 6) * times)
        tuned = 440 * 2 ** ((pitch - 69) / 12) * (hertz[frames] > 0)
        voice = pyworld.synthesize(tuned, envelope, noise, SAMPLE_RATE, 1000 * _STEP_SECONDS)
        first = round(times[0] * SAMPLE_RATE)
        track[first : first + len(voice)] += voice / voice.std()
