"""Pick a curve's peaks as `scipy.signal.find_peaks` does, whose package takes a second to load."""

import numpy as np
from numpy.typing import NDArray


def find_peaks(
    values: NDArray[np.floating], *, height: float, distance: int, prominence: float
) -> NDArray[np.intp]:
    """Return the peaks of at least this height, the higher of any two nearer than `distance`.

    On each side, the curve must fall by `prominence` before it rises above the peak.
    """
    curve = values.astype(np.float64)
    steps = np.flatnonzero(np.diff(curve))
    rises = curve[steps + 1] > curve[steps]
    turns = np.flatnonzero(rises[:-1] & ~rises[1:])
    peaks = (steps[turns] + 1 + steps[turns + 1]) // 2  # the middle of a flat top
    peaks = _apart(curve, peaks[curve[peaks] >= height], distance)
    return peaks[_falls(curve, peaks, -1, prominence) & _falls(curve, peaks, 1, prominence)]


def _apart(curve: NDArray[np.float64], peaks: NDArray[np.intp], distance: int) -> NDArray[np.intp]:
    is_near, is_kept = np.zeros((2, len(curve)), bool)
    for peak in peaks[curve[peaks].argsort()[::-1]].tolist():
        if not is_near[peak]:
            is_kept[peak] = is_near[max(0, peak - distance + 1) : peak + distance] = True
    return np.flatnonzero(is_kept)


def _falls(
    curve: NDArray[np.float64], peaks: NDArray[np.intp], step: int, depth: float
) -> NDArray[np.bool_]:
    """Walk away from all the peaks at once, each until it has fallen or has been overtopped."""
    walled = np.append(curve, np.inf)  # the index -1 finds this wall too
    has_fallen, walking, offset = np.zeros(len(peaks), bool), np.arange(len(peaks)), 0
    while len(walking):
        offset += step
        drops = curve[peaks[walking]] - walled[peaks[walking] + offset]
        has_fallen[walking] = drops >= depth
        walking = walking[(drops >= 0) & (drops < depth)]
    return has_fallen
