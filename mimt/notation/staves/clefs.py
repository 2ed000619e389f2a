"""Choose each bar's clef and 8va, so that ledger lines do not pile up and changes stay rare."""

from collections.abc import Sequence

import numpy as np

from mimt.music.instruments import Clef, Instrument
from mimt.music.viterbi import cheapest_path

# The height of each clef's middle line above middle C, in lines and spaces.
MIDDLE_LINE = {"treble": 6, "treble_8": -1, "alto": 0, "tenor": -2, "bass": -6, "bass_8": -13}
# Ledger lines that are read without counting. Each one more costs its square, per chord.
EASY_LEDGERS, EASY_LEDGERS_FOR_SINGERS = 2, 1
# Guitarists, fiddlers and wind players are used to one more.
EASY_LEDGERS_ON_ONE_STAFF = 3
CLEF_CHANGE, OTTAVA_CHANGE = 5.0, 4.0
# A change in the middle of a tied note is this many times as unwelcome.
UNDER_A_TIE = 4.0
# Per bar, so that the usual clef comes back when it can.
OTHER_CLEF, UNDER_OTTAVA = 0.7, 2.5

_WITH_OTTAVA = {"piano", "guitar", "bass", "organ", "synth", "mallet", "strings", "flute", "other"}


def choose_clefs(
    bars: Sequence[Sequence[tuple[int, int]]],
    clefs: Sequence[Clef],
    instrument: Instrument,
    *,
    tied_over: Sequence[bool],
    on_grand_staff: bool,
) -> list[tuple[Clef, int]]:
    """Return each bar's clef and ottava, given the lowest and highest height of its chords.

    `tied_over` says of each bar whether a tie leads out of it.
    """
    states: list[tuple[Clef, int]] = [(clef, 0) for clef in clefs]
    if instrument.family in _WITH_OTTAVA:
        states.append((max(clefs, key=MIDDLE_LINE.__getitem__), 1))
        if on_grand_staff:
            states.append(("bass", -1))
    is_sung = instrument.family == "vocals"
    easy = EASY_LEDGERS if len(clefs) > 1 else EASY_LEDGERS_ON_ONE_STAFF
    easy = EASY_LEDGERS_FOR_SINGERS if is_sung else easy
    middles = np.array([MIDDLE_LINE[clef] + 7 * ottava for clef, ottava in states])
    shifted = np.array([ottava != 0 for _, ottava in states])
    unusual = np.array([clef != clefs[0] for clef, _ in states])

    costs = np.zeros((len(bars), len(states)))
    for index, chords in enumerate(bars):
        if chords:
            distance = np.abs(np.array(chords)[:, :, None] - middles).max(axis=1)
            ledgers = np.maximum((distance - 4) / 2 - easy, 0)
            costs[index] = (ledgers**2).sum(axis=0) + OTHER_CLEF * unusual + UNDER_OTTAVA * shifted
        else:
            costs[index, shifted] = np.inf
    if is_sung:  # a singer keeps one clef
        return [states[int(costs.sum(axis=0).argmin())]] * len(bars)
    moves = np.array(
        [
            [CLEF_CHANGE * (a[0] != b[0]) + OTTAVA_CHANGE * (a[1] != b[1]) for b in states]
            for a in states
        ]
    )
    costs[0] += CLEF_CHANGE / 2 * unusual + OTTAVA_CHANGE * shifted
    changes = (moves * (UNDER_A_TIE if is_tied else 1) for is_tied in tied_over)
    path = [states[state] for state in cheapest_path(costs, changes)]
    # A clef changes where its notes begin, and the opening rests take the first notes' clef.
    clef = next((clef for (clef, _), chords in zip(path, bars, strict=True) if chords), clefs[0])
    for index, chords in enumerate(bars):
        clef, _ = path[index] = path[index] if chords else (clef, 0)
    return path
