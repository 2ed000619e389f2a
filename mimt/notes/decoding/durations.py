"""Give onsets their ends, and drop the notes that no player would count."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_closing

from mimt.music.confidence import heard_confidence
from mimt.music.transcription import Family, Note
from mimt.notes.decoding.loudness import velocities
from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.envelopes import LOWEST_PITCH
from mimt.notes.network.heads import VOCALS

_UNSUSTAINED = 1 / 6
_SHARE_OF_PEAK = 0.7  # a doubtful sustain ends where it falls this far
_LONGEST_FRAMES = 1000  # half a minute
_ATTACK_FRAMES = 2  # the sustain map may lag behind an onset by this much
_HIDDEN_FRAMES = 7  # about one cycle of a vibrato
MIN_NOTE_SECONDS = 0.05
MAX_DB_BELOW_USUAL = 26
_TOGETHER_SECONDS = 0.06


def notes_of(onsets: NDArray[np.void], activations: Activations, family: Family) -> list[Note]:
    """Return one player's notes, without those that are too short or too quiet."""
    onsets = onsets[onsets["loudness"] > np.median(onsets["loudness"]) - MAX_DB_BELOW_USUAL]
    constants = activations.constants
    levels = {"piano": constants.piano_sounding, "vocals": constants.voice_sounding}
    sounding = levels.get(family, constants.sounding)
    notes = []
    next_onset: dict[int, float] = {}
    for onset, velocity in zip(onsets[::-1], velocities(onsets["loudness"])[::-1], strict=True):
        time, pitch, confidence = (
            float(onset["time"]),
            int(onset["pitch"]),
            float(onset["confidence"]),
        )
        end = _end_of(time, pitch, activations, sounding, is_sung=family == "vocals")
        if end - time < MIN_NOTE_SECONDS and confidence < constants.short_note_confidence:
            continue
        end = min(max(end, time + MIN_NOTE_SECONDS), next_onset.get(pitch, np.inf))
        notes.append(Note(time, end, pitch, velocity, heard_confidence(confidence)))
        next_onset[pitch] = time
    return notes[::-1]


def _end_of(
    time: float, pitch: int, activations: Activations, sounding: float, *, is_sung: bool
) -> float:
    first, row = round(time / activations.frame_seconds), pitch - LOWEST_PITCH
    sustains = activations.sustains[..., first : first + _LONGEST_FRAMES]
    curve = sustains[-1, row] / SURE
    if is_sung:
        # A voice wavers between neighbouring pitches, and instruments hold its pitch beyond it.
        voice = (sustains[VOCALS, max(0, row - 1) : row + 2].sum(axis=0) / SURE).clip(max=1)
        if voice[: _ATTACK_FRAMES + 1].max(initial=0) >= _UNSUSTAINED / _SHARE_OF_PEAK:
            # A player's stroke on the same pitch hides the voice for a moment.
            curve = np.maximum(voice, np.minimum(curve, grey_closing(voice, _HIDDEN_FRAMES)))
    curve = np.append(curve, 0)
    peak = int(curve[: _ATTACK_FRAMES + 1].argmax())
    level = min(sounding, _SHARE_OF_PEAK * curve[peak])
    if level < _UNSUSTAINED:
        return time
    end = peak + int((curve[peak:] < level).argmax())
    crossing = end - (level - curve[end]) / (curve[end - 1] - curve[end])
    return min(float(first + crossing) * activations.frame_seconds, activations.seconds)


def as_one_line(notes: list[Note], *, keep_above: float = 1.0) -> list[Note]:
    """Keep the surest of notes that start together, and end each where the next begins.

    Notes surer than `keep_above` all stay: a bass plays a double stop now and then.
    """
    chords: list[list[Note]] = []
    for note in notes:
        if chords and note.onset - chords[-1][0].onset < _TOGETHER_SECONDS:
            chords[-1].append(note)
        else:
            chords.append([note])
    kept = [
        [note for note in chord if note.confidence > keep_above]
        or [max(chord, key=lambda note: note.confidence)]
        for chord in chords
    ]
    limits = [chord[0].onset for chord in kept[1:]] + [np.inf]
    return [
        replace(note, offset=min(note.offset, limit))
        for chord, limit in zip(kept, limits, strict=False)
        for note in chord
    ]
