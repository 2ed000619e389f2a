"""Check a hairpin against the recording, since a detector's velocities wander by themselves."""

import numpy as np

from mimt.audio import Recording
from mimt.music.transcription import Direction

# From a hairpin's first third to its last, the whole mix changes by at least this much.
MIN_CHANGE_DB = 1.0


def is_audible(hairpin: Direction, recording: Recording) -> bool:
    start, stop = (round(time * recording.sample_rate) for time in (hairpin.onset, hairpin.offset))
    samples = recording.samples[max(start, 0) : max(stop, 0)]
    if len(samples) < 3:
        return False
    first, _, last = (float(third.std()) + 1e-9 for third in np.array_split(samples, 3))
    change = 20 * np.log10(last / first)
    return bool((change if hairpin.kind == "crescendo" else -change) >= MIN_CHANGE_DB)
