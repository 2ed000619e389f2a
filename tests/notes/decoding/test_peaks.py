import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from mimt.notes.decoding.peaks import find_peaks


@settings(max_examples=300)
@given(st.lists(st.integers(0, 12), max_size=40), st.integers(1, 5), st.integers(1, 6))
def test_the_peaks_are_those_that_scipy_finds(levels, distance, prominence):
    curve = np.array(levels, np.float32)
    rules = {"height": 4, "distance": distance, "prominence": prominence}
    assert find_peaks(curve, **rules).tolist() == signal.find_peaks(curve, **rules)[0].tolist()
