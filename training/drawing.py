"""The stream of examples that a run learns from. Each has a seed of its own."""

import time
from collections.abc import Callable, Mapping

import numpy as np
from torch.utils.data import Dataset, get_worker_info

Example = Mapping[str, np.ndarray]

WORKER_SECONDS = "worker seconds"  # travels with each example
_ECHO_GAP = 500  # new examples between two uses of one, so that the network has moved on


class Examples(Dataset[Example]):
    """Gives each example `uses` times, and draws it only once if it is read in order."""

    def __init__(
        self, draw: Callable[[np.random.Generator], Example], seed: tuple[int, int], uses: int
    ) -> None:
        self._draw, self._seed, self._uses = draw, seed, uses
        self._counted_seconds = 0.0
        # One table for each input: separate arrays fragment the heap to several times their size.
        self._kept: dict[str, np.ndarray] = {}
        self._kept_numbers = np.full((uses - 1) * _ECHO_GAP + 1, -1)

    def __getitem__(self, index: int) -> Example:
        number = index // self._uses + index % self._uses * _ECHO_GAP
        example = self._drawn(number) if self._uses == 1 else self._echoed(number)
        # A worker is a process of its own, whose time the loop's clock does not see.
        spent = time.process_time() - self._counted_seconds if get_worker_info() else 0.0
        self._counted_seconds += spent
        return {**example, WORKER_SECONDS: np.array(spent)}

    def _drawn(self, number: int) -> Example:
        return self._draw(np.random.default_rng([*self._seed, number]))

    def _echoed(self, number: int) -> Example:
        rows = len(self._kept_numbers)
        row = number % rows
        if self._kept_numbers[row] != number:
            for name, values in self._drawn(number).items():
                if name not in self._kept:
                    self._kept[name] = np.empty((rows, *values.shape), values.dtype)
                self._kept[name][row] = values
            self._kept_numbers[row] = number
        return {name: np.array(table[row]) for name, table in self._kept.items()}
