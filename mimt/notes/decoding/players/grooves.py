"""A drummer repeats: judge each stroke with those at the same place in other bars."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from mimt.notes.network.blocks import Values

# In the drum heads' steps of 16 ms.
_CONTEXT_STEPS = 36  # on either side
_PASSAGE_STEPS = 1250  # repeats are looked for in the same passage and half of each neighbour
_SAME_STROKE_STEPS = 8

_REPEATS = 6
_OWN_SUPPORT_POWER = 4  # a sure stroke stands alone, as in a fill, and a doubtful one hardly
_MIN_CHANCE = 0.05


def with_repeats(chances: Values, weight: float) -> Values:
    """Return the chances of hits, as (step, drum), moved towards those in the most alike places."""
    pattern = ndimage.gaussian_filter1d(np.sqrt(chances), 1.2, axis=0)
    nearby = ndimage.maximum_filter1d(chances, 3, axis=0)  # no two bars are timed alike
    judged = chances.copy()
    for start in range(0, len(chances), _PASSAGE_STEPS):
        first = max(0, start - _PASSAGE_STEPS // 2)
        around = slice(first, start + _PASSAGE_STEPS * 3 // 2)
        steps = start + np.flatnonzero(chances[start:][:_PASSAGE_STEPS].max(axis=1) > _MIN_CHANCE)
        likeness = _likeness(pattern[around], steps - first)
        repeats = np.argsort(-likeness, axis=1)[:, :_REPEATS]
        weights = np.take_along_axis(likeness, repeats, axis=1)[..., None] ** 2
        own = chances[steps]
        # Where nothing is alike, a stroke keeps its chance.
        support = (nearby[around][repeats] * weights).sum(axis=1) + 0.01 * own
        support = np.maximum(support / (weights.sum(axis=1) + 0.01), own**_OWN_SUPPORT_POWER)
        judged[steps] = own ** (1 - weight) * support**weight
    return judged


def _likeness(pattern: Values, steps: np.ndarray) -> Values:
    """Return how well the context of each of `steps` matches at every other step, peaks only."""
    padded = np.pad(pattern - pattern.mean(axis=0), ((_CONTEXT_STEPS, _CONTEXT_STEPS), (0, 0)))
    contexts = sliding_window_view(padded, 2 * _CONTEXT_STEPS + 1, axis=0).reshape(len(pattern), -1)
    contexts = contexts / (np.linalg.norm(contexts, axis=1, keepdims=True) + 1e-9)
    likeness = contexts[steps] @ contexts.T
    is_peak = likeness == ndimage.maximum_filter1d(likeness, _SAME_STROKE_STEPS + 1, axis=1)
    is_elsewhere = np.abs(steps[:, None] - np.arange(len(pattern))) >= _SAME_STROKE_STEPS
    return likeness.clip(0) * (is_peak & is_elsewhere)
