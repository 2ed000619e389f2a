"""Choose each bar's clef and 8va for the bulk of its notes, so that changes stay rare."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from mimt.music.instruments import Clef, Instrument
from mimt.music.viterbi import cheapest_path
from mimt.notation.rhythm.grid import TickGrid
from mimt.notation.rhythm.placed import Placed
from mimt.notation.score import Voice

# The height of each clef's middle line above middle C, in lines and spaces.
MIDDLE_LINE = {"treble": 6, "treble_8": -1, "alto": 0, "tenor": -2, "bass": -6, "bass_8": -13}
# Ledger lines that are read without counting. Each one more costs its square, per chord.
EASY_LEDGERS, EASY_LEDGERS_FOR_SINGERS = 2, 0.5
# Guitarists, fiddlers and wind players are used to one more.
EASY_LEDGERS_ON_ONE_STAFF = 3
# No chord costs more than this, so that a few stray notes never outweigh the others.
MAX_CHORD_COST, MAX_CHORD_COST_FOR_SINGERS = 6.0, 1.0
CLEF_CHANGE, OTTAVA_CHANGE = 5.0, 4.0
# A change in the middle of a tied note is this many times as unwelcome.
UNDER_A_TIE = 4.0
# Per bar, so that the usual clef comes back when it can.
OTHER_CLEF, OTHER_CLEF_FOR_SINGERS, UNDER_OTTAVA = 0.7, 0.15, 2.5
# An 8va that pushes over this share of a bar's chords off the staff is ruled out.
MAX_PUSHED_SHARE = 0.2
# A part needs two staves if this share of its notes lies below F3, and as many above G4.
GRAND_STAFF_SHARE, LOW_FOR_TREBLE, HIGH_FOR_BASS = 0.1, 53, 67
# So it does if this many bars each have a few notes below C3 and a few above G4.
WIDE_BARS, WIDE_BAR_NOTES, VERY_LOW_FOR_TREBLE = 3, 2, 48

_WITH_OTTAVA = {"piano", "guitar", "bass", "organ", "synth", "mallet", "strings", "flute", "other"}


def needs_grand_staff(notes: Sequence[Placed], instrument: Instrument, grid: TickGrid) -> bool:
    if instrument.staves is not None:
        return instrument.staves == 2
    low = sum(note.pitch < LOW_FOR_TREBLE for note in notes)
    high = sum(note.pitch > HIGH_FOR_BASS for note in notes)
    wide = 0
    for _, bar in groupby(notes, key=lambda note: grid.bar_index(note.tick)):
        pitches = np.array([note.pitch for note in bar])
        ends = (pitches < VERY_LOW_FOR_TREBLE).sum(), (pitches > HIGH_FOR_BASS).sum()
        wide += min(ends) >= WIDE_BAR_NOTES
    return min(low, high) >= GRAND_STAFF_SHARE * len(notes) or wide >= WIDE_BARS


def choose_clefs(
    bars: Sequence[Sequence[Voice]],
    clefs: Sequence[Clef],
    instrument: Instrument,
    *,
    on_grand_staff: bool,
) -> list[tuple[Clef, int]]:
    """Return each bar's clef and ottava. Bars with the same notes get the same."""
    states: list[tuple[Clef, int]] = [(clef, 0) for clef in clefs]
    if instrument.family in _WITH_OTTAVA:
        states.append((max(clefs, key=MIDDLE_LINE.__getitem__), 1))
        if on_grand_staff:
            states.append(("bass", -1))
    extents = [_extents(voices) for voices in bars]
    costs = _costs(extents, states, is_sung=instrument.family == "vocals")
    if instrument.family == "vocals":  # a singer keeps one clef
        return [states[int(costs.sum(axis=0).argmin())]] * len(bars)
    changes = np.array(
        [
            [CLEF_CHANGE * (a[0] != b[0]) + OTTAVA_CHANGE * (a[1] != b[1]) for b in states]
            for a in states
        ]
    )
    costs[0] += [CLEF_CHANGE / 2 * (c != clefs[0]) + OTTAVA_CHANGE * bool(o) for c, o in states]
    tied = (any(v.events and v.events[-1].tied_to_next for v in voices) for voices in bars)
    moves = [changes * (UNDER_A_TIE if is_tied else 1) for is_tied in tied]
    votes: dict[tuple[tuple[int, int], ...], Counter[int]] = defaultdict(Counter)
    for chords, state in zip(extents, cheapest_path(costs, moves), strict=True):
        votes[chords][state] += 1
    for index, chords in enumerate(extents):
        if len(chords) > 1 and votes[chords].total() > 1:
            costs[index, np.arange(len(states)) != votes[chords].most_common(1)[0][0]] = np.inf
    path = [states[state] for state in cheapest_path(costs, moves)]
    # A clef changes where its notes begin, and the opening rests take the first notes' clef.
    clef = next((clef for (clef, _), chords in zip(path, extents, strict=True) if chords), clefs[0])
    for index, chords in enumerate(extents):
        clef, _ = path[index] = path[index] if chords else (clef, 0)
    return path


def _extents(voices: Sequence[Voice]) -> tuple[tuple[int, int], ...]:
    """Return the lowest and highest height of each chord, by the notes that are played."""
    events = (event for voice in voices for event in voice.events if event.heads)
    chords = ([head for head in event.heads if not head.small] or event.heads for event in events)
    return tuple((heads[0].pitch.height, heads[-1].pitch.height) for heads in chords)


def _costs(
    bars: Sequence[Sequence[tuple[int, int]]], states: Sequence[tuple[Clef, int]], *, is_sung: bool
) -> np.ndarray:
    middles = np.array([MIDDLE_LINE[clef] + 7 * ottava for clef, ottava in states])
    shifted = np.array([ottava != 0 for _, ottava in states])
    unusual = np.array([clef != states[0][0] for clef, _ in states])
    unshifted = [states.index((clef, 0)) for clef, _ in states]
    easy: float = EASY_LEDGERS if unusual.any() else EASY_LEDGERS_ON_ONE_STAFF
    easy = EASY_LEDGERS_FOR_SINGERS if is_sung else easy
    most = MAX_CHORD_COST_FOR_SINGERS if is_sung else MAX_CHORD_COST
    costs = np.zeros((len(bars), len(states)))
    for index, chords in enumerate(bars):
        if not chords:
            costs[index, shifted] = np.inf
            continue
        distance = np.abs(np.array(chords)[:, :, None] - middles).max(axis=1)
        ledgers = np.maximum((distance - 4) / 2 - easy, 0)
        costs[index] = np.minimum(ledgers**2, most).sum(axis=0) + UNDER_OTTAVA * shifted
        costs[index] += (OTHER_CLEF_FOR_SINGERS if is_sung else OTHER_CLEF) * unusual
        costs[index, (ledgers > ledgers[:, unshifted]).mean(axis=0) > MAX_PUSHED_SHARE] = np.inf
    return costs
