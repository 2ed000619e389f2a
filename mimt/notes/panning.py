"""Where between left and right each note sounds."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mimt.audio.loading import cut, open_source
from mimt.audio.recording import windows_of
from mimt.music.transcription import Note
from mimt.separation.streams import Passage

_HEARD_SECONDS = 0.1  # from the onset: long enough to part low notes, and little of the next
_HARMONICS = np.arange(1, 7)
_WIDEST_DB = 20


def balances(passage: Passage, tuning: float, notes: Sequence[Note]) -> NDArray[np.float64] | None:
    """Return how many dB louder each note is on the left, or None unless the source is stereo.

    The notes are in order, and timed from the passage's start. The source is read once, in blocks.
    """
    found = np.zeros(len(notes))
    with open_source(passage.source) as stream:
        rate = stream.sample_rate
        length = fft.next_fast_len(round(_HEARD_SECONDS * rate), real=True)
        taper = np.hanning(length).astype(np.float32)
        blocks = cut(stream, passage.start or 0.0, passage.end or np.inf)
        spans = [(round(note.onset * rate), length) for note in notes]
        for index, excerpt in enumerate(windows_of(blocks, spans)):
            if len(excerpt) < length:
                break
            if excerpt.shape[1] != 2:
                return None
            hz = tuning * 2 ** ((notes[index].pitch - 69) / 12) * _HARMONICS
            bins = (hz * length / rate).round().astype(int).clip(max=length // 2)
            left, right = np.abs(fft.rfft(excerpt.T * taper)[:, bins]) + 1e-9
            # The median, as some harmonics are shared with the other players' notes.
            found[index] = np.median(20 * np.log10(left / right))
    return found.clip(-_WIDEST_DB, _WIDEST_DB)
