"""Fetch the smallest Whisper as a user would, and have it hear words that eSpeak NG speaks."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from mimt.audio import Recording, load_recording
from mimt.lyrics import LyricsOptions, with_lyrics, with_sheet_text
from mimt.lyrics.text.markup import plain
from mimt.music.transcription import Note, Part, Transcription

LINES = ("Good morning, how are you today?", "The weather is very cold.", "I want to go home now.")
STARTS = (1.0, 6.0, 11.0)
RATE, NOTE_SECONDS = 16_000, 0.2


def spoken() -> tuple[Recording, Transcription]:
    """Return the speech, and even notes wherever it sounds: they do not say which line is which."""
    samples, notes = np.zeros(15 * RATE, np.float32), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "line.wav"
        for line, start in zip(LINES, STARTS, strict=True):
            subprocess.run(["espeak-ng", "-v", "en-us", "-s", "140", "-w", path, line], check=True)
            speech = np.trim_zeros(load_recording(path).resampled(RATE).round(3))
            samples[round(start * RATE) :][: len(speech)] = speech
            onsets = np.arange(start, start + len(speech) / RATE, NOTE_SECONDS).tolist()
            notes += [Note(onset, onset + NOTE_SECONDS, 48) for onset in onsets]
    return Recording(samples, RATE), Transcription(parts=(Part("vocals", "vocals", tuple(notes)),))


def main() -> None:
    sound, notes = spoken()
    options = LyricsOptions(lyrics="auto", lyrics_model="tiny")
    heard = with_lyrics(notes, sound, options)
    print("Heard:", *(word.text for word in heard.lyrics), *heard.warnings)
    right = [
        any(
            plain(w.text) == plain(text) and start - 0.5 < w.onset < start + 4 for w in heard.lyrics
        )
        for line, start in zip(LINES, STARTS, strict=True)
        for text in line.split()
    ]
    if np.mean(right) < 0.6:
        sys.exit(f"only {sum(right)} of {len(right)} words were heard in their line")
    # In another order, so that only the ear can place them.
    placed = with_sheet_text(notes, "\n".join(reversed(LINES)), sound, options)
    onsets = {word.text: word.onset for word in placed.lyrics}
    found = [onsets.get(line.split()[0], -1) for line in LINES]
    if not np.allclose(found, STARTS, atol=0.3):
        sys.exit(f"the sheet's lines begin at {found}, not at {STARTS}")
    hiss = np.random.default_rng(0).normal(0, 0.05, len(sound.samples)).astype(np.float32)
    if words := with_lyrics(notes, Recording(hiss, RATE), options).lyrics:
        sys.exit(f"words were heard in noise: {' '.join(word.text for word in words)}")


if __name__ == "__main__":
    main()
