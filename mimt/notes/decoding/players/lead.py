"""Follow the lead singer, through the backing voices and overtones that break into the line."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from mimt.music.transcription import Note
from mimt.notes.network.constants import DecoderConstants

# A sure note may leap anywhere; a doubtful one not far away and straight back.
_SUREST = 0.995
_EASY_SEMITONES = 7
_BREATH_SECONDS = 1.0  # a leap costs less the longer the rest before it
_MOST_SKIPPED = 4
_SAME_PITCH_GAP_SECONDS = 0.01
_HELD_SHARE = 0.5


def without_false_syllables(notes: list[Note], constants: DecoderConstants) -> list[Note]:
    """A doubtful note may fill a rest, but is taken into a note that is held through it."""
    kept: list[Note] = []
    for note in notes:
        if kept and note.confidence < min(constants.new_syllable, kept[-1].confidence):
            held = kept[-1]
            # A note has been ended where its own pitch comes again.
            if note.pitch == held.pitch and note.onset - held.offset < _SAME_PITCH_GAP_SECONDS:
                kept[-1] = replace(held, offset=note.offset)
                continue
            if held.offset - note.onset >= _HELD_SHARE * (note.offset - note.onset):
                continue
        kept.append(note)
    return kept


def lead_line(notes: list[Note], constants: DecoderConstants) -> list[Note]:
    """Return the notes, in order, that are worth the leaps to them and from them."""
    if not notes:
        return []
    onsets, offsets, pitches, confidences = np.array(
        [(note.onset, note.offset, note.pitch, note.confidence) for note in notes]
    ).T
    scores = constants.sung_note_worth + logit(confidences.clip(1 - _SUREST, _SUREST))
    before = np.full(len(notes), -1)
    for index in range(1, len(notes)):
        earlier = slice(max(0, index - 1 - _MOST_SKIPPED), index)
        leaps = (np.abs(pitches[earlier] - pitches[index]) - _EASY_SEMITONES).clip(0)
        rests = (onsets[index] - offsets[earlier]).clip(0)
        reached = scores[earlier] - constants.leap_cost * leaps * np.exp(-rests / _BREATH_SECONDS)
        before[index] = earlier.start + reached.argmax()
        scores[index] += reached.max()
    kept, index = [], len(notes) - 1 - int(scores[::-1][: _MOST_SKIPPED + 1].argmax())
    while index >= 0:
        kept.append(notes[index])
        index = before[index]
    return kept[::-1]
