"""A band that thins out to a chord's root is still on that chord, and plays no riff."""

from dataclasses import replace

import numpy as np

from mimt.harmony.chroma import Chroma
from mimt.harmony.qualities import FIFTH_AND_TRIADS
from mimt.music.transcription import Chord

# A pedal has this share of the bass's sound on one note, and sounds on this share of the beats.
_ON_THE_ROOT, _SOUNDING = 0.9, 0.75


def held_over_pedals(chords: list[Chord], chroma: Chroma) -> list[Chord]:
    """Give each unnamed stretch to the chord before it, or else after it, whose root it holds."""

    def is_pedal(chord: Chord, start: float, end: float) -> bool:
        bass = chroma.bass[slice(*np.searchsorted(chroma.edges, [start, end]))]
        # A seventh or a suspension would not be true of the pedal.
        if not len(bass) or chord.quality not in FIFTH_AND_TRIADS or chord.bass is not None:
            return False
        root = bass[:, chord.root]
        return bool(np.mean(root > 0) >= _SOUNDING and root.sum() >= _ON_THE_ROOT * bass.sum())

    held = chords[:1]
    for chord in chords[1:]:
        gap = held[-1].offset, chord.onset
        if is_pedal(held[-1], *gap):
            held[-1] = replace(held[-1], offset=chord.onset)
        elif is_pedal(chord, *gap):
            chord = replace(chord, onset=held[-1].offset)
        held.append(chord)
    return held
