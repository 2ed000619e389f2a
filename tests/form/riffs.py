"""A song whose notes are known, as a detector might hear it."""

import numpy as np

from mimt import Note, Part, Transcription
from mimt.audio.recording import Recording
from mimt.form import spectrogram_of
from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.blocks import CANDIDATE
from mimt.notes.network.heads import FAMILIES, GROUPS
from tests.synthesis import RATE, render

BEAT, FRAME, START = 0.5, 0.032, 1.0
RIFF, OTHER_RIFF = (40, 40, 43, 45, 40, 40, 47, 45), (48, 52, 55, 52, 50, 54, 57, 54)
SONG = [RIFF] * 8 + [OTHER_RIFF] * 4 + [RIFF] * 4


def in_eighths(bars):
    """None is a rest."""
    pitches = [pitch for bar in bars for pitch in bar]
    times = START + BEAT / 2 * np.arange(len(pitches))
    return [
        Note(t, t + 0.22, p, 80, 0.95) for t, p in zip(times.tolist(), pitches, strict=True) if p
    ]


def on_beats(parts, bars):
    beats = tuple((START + BEAT * np.arange(4 * bars + 1)).tolist())
    return Transcription(
        parts=tuple(parts), beats=beats, downbeats=beats[::4], meter="4/4", tempo=120
    )


def heard_as(played, candidates, bars):
    """Return the draft, activations and spectrogram of a bass. Notes under 0.4 miss the draft."""
    seconds = START + 4 * BEAT * bars + 1
    frames = int(seconds / FRAME) + 1
    found = np.zeros(len(candidates), CANDIDATE)
    sustains = np.zeros((len(GROUPS) + 1, 88, frames), np.uint8)
    candidates = sorted(candidates, key=lambda note: note.onset)
    for row, note in zip(found, candidates, strict=True):
        row["time"], row["pitch"], row["confidence"] = note.onset, note.pitch, note.confidence
        row["families"][FAMILIES.index("bass")] = 1
        held = slice(round(note.onset / FRAME), round(note.offset / FRAME))
        sustains[[GROUPS.index("bass"), -1], note.pitch - 21, held] = SURE * note.confidence
    activations = Activations(found, sustains, np.zeros((2 * frames, 5, 3), "f"), FRAME, seconds)
    draft = Part("bass", "bass", tuple(note for note in candidates if note.confidence >= 0.4))
    sound = Recording(render(played, seconds).astype("f"), RATE)
    return on_beats([draft], bars), activations, spectrogram_of(sound, 440)
