"""Random weights and a piece of sound that are the same everywhere, Spleeter's environment too.

`benchmarks/spleeter_parity.py` has the package save these weights and separate this sound, and
records its indexes and a part of its stems in `spleeter.npz`.
"""

import math
import zlib
from pathlib import Path

import numpy as np

RECORD = Path(__file__).with_name("spleeter.npz")
SECONDS = 13  # more than a block
# The start, the join between two blocks, and the end.
RECORDED = np.r_[:400, 521_000:521_800, SECONDS * 44_100 - 400 : SECONDS * 44_100]


def noise(seed: str, shape: tuple[int, ...]) -> np.ndarray:
    """Uniform between -1 and 1. NumPy promises to keep only the raw stream as it is."""
    count = math.prod(shape)
    raw = np.random.PCG64(zlib.crc32(seed.encode())).random_raw(count // 4 + 1)
    return (raw.astype("<u8").view("<i2")[:count] / np.float32(2**15)).reshape(shape)


def tensor(name: str, shape: tuple[int, ...]) -> np.ndarray:
    """Scaled so that every layer counts, and the masks are neither even nor all or nothing."""
    values = noise(name, shape)
    if name.endswith(("gamma", "variance")):
        return 1 + values / 2
    if not name.endswith("kernel"):
        return values / 2
    inputs = shape[3] * 25 / 4 if "transpose" in name else math.prod(shape[:3])
    return values * np.float32(math.sqrt((0.2 if inputs == 50 else 4) / inputs))


def sound(seconds: float = SECONDS) -> np.ndarray:
    """Return (sample, channel): a rising chord on the left, and strokes of noise on both sides."""
    time = np.arange(round(seconds * 44_100)) / 44_100
    chord = sum(np.sin(2 * np.pi * hz * time * (1 + time / 90)) for hz in (110, 330, 1245))
    strokes = noise("strokes", (len(time), 2)) * (0.1 + np.exp(-8 * (time % 0.4)))[:, None]
    return (0.3 * strokes + chord[:, None] * [0.1, 0.03]).astype(np.float32)
