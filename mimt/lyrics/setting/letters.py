"""Align what was heard with a sheet.

Letters are compared, as a misheard word keeps most of its own. The path through the sheet may jump
from the end of any line to the start of any other, which finds repeats that are not written out.
"""

import numpy as np

# A right letter earns 10. Between lines a stray one is cheap: singers add words of their own.
_RIGHT, _WRONG, _GAP, _BETWEEN_LINES = 10, -8, -7, -2
# A line out of order must bring about two words' worth of right letters.
_JUMP = -60
_DIAGONAL, _STRAY, _SKIP, _LEAP = range(4)


def align_letters(
    written: list[int], sung: list[int], starts: np.ndarray
) -> list[tuple[int, int | None]]:
    """Return the written letters in the order sung, each with its heard letter if it has one.

    Letters are given as code points. `starts` has each line's first index, and the sheet's end.
    """
    letters, skips = np.array(written), _GAP * np.arange(len(written) + 1)
    stray = np.full(len(skips), _GAP)
    stray[starts] = _BETWEEN_LINES
    scores = np.append(0, np.full(len(written), -(10**9)))
    moves, origins = np.full((len(sung) + 1, len(skips)), _STRAY, np.int8), []
    for row, move in enumerate(moves):
        if row:
            diagonal = scores[:-1] + np.where(letters == sung[row - 1], _RIGHT, _WRONG)
            scores = scores + stray
            move[1:][diagonal > scores[1:]] = _DIAGONAL
            scores[1:] = np.maximum(scores[1:], diagonal)
        skipped = np.maximum.accumulate(scores - skips) + skips
        origins.append(int(starts[skipped[starts].argmax()]))
        leaps = starts[skipped[starts] < skipped[origins[-1]] + _JUMP]
        scores[leaps], move[leaps] = skipped[origins[-1]] + _JUMP, _LEAP
        skipped = np.maximum.accumulate(scores - skips) + skips
        move[skipped > scores] = _SKIP
        scores = skipped
    row, column = len(sung), len(written)
    path: list[tuple[int, int | None]] = []
    while row or column:
        step = moves[row, column]
        if step == _LEAP:
            column = origins[row]
            continue
        row, column = row - int(step != _SKIP), column - int(step != _STRAY)
        if step != _STRAY:
            path.append((column, row if step == _DIAGONAL else None))
    return path[::-1]
