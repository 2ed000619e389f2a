"""Hand a family's notes to the instruments that the user named."""

from collections.abc import Mapping, Sequence

import numpy as np

from mimt.music.instruments import Instrument
from mimt.music.transcription import Family, Note

_TOGETHER_SECONDS = 0.06
_OUT_OF_RANGE_COST, _INTERRUPTION_COST = 100, 4  # as leaps of so many semitones


def notes_by_instrument(
    heard: Mapping[Family, list[Note]], instruments: Sequence[Instrument]
) -> dict[Instrument, list[Note]]:
    shared: dict[Instrument, list[Note]] = {}
    for family, source in _sources(heard, instruments).items():
        section = list(dict.fromkeys(i for i in instruments if i.family == family))
        shared |= _divided(heard.get(source, []), section)
    return shared


def what_became_of(
    heard: Mapping[Family, list[Note]], instruments: Sequence[Instrument]
) -> list[str]:
    """Return a line for each heard part that the named instruments rename or leave out."""
    takers = {source: family for family, source in _sources(heard, instruments).items()}
    lines = []
    for family, notes in heard.items():
        told = f"{len(notes)} notes that were heard as {family}"
        if family not in takers:
            lines.append(f"{told} are left out: no such instrument was named")
        elif takers[family] != family:
            names = dict.fromkeys(i.name for i in instruments if i.family == takers[family])
            lines.append(f"{told} are written for {' and '.join(names)}")
    return lines


def _sources(
    heard: Mapping[Family, list[Note]], instruments: Sequence[Instrument]
) -> dict[Family, Family]:
    """The user knows best: one who names a clarinet where a flute was heard gets the flute's notes.

    What was heard of a rhythm section is given away only if nothing else was.
    """
    sources = {instrument.family: instrument.family for instrument in instruments}
    spare = [family for family in heard if family not in sources]
    for family in sources:
        likes = [
            f for f in spare if len(heard) == 1 or not {f, family} & {"piano", "guitar", "bass"}
        ]
        if not heard.get(family) and likes:
            sources[family] = max(likes, key=lambda like: (like != "vocals", len(heard[like])))
            spare.remove(sources[family])
    return sources


def _divided(notes: list[Note], section: list[Instrument]) -> dict[Instrument, list[Note]]:
    """Give each note to the player whose line it continues best."""
    if len(section) == 1 or not notes:
        return {
            section[0]: [n for n in notes if section[0].lowest <= n.pitch <= section[0].highest]
        }
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    section = sorted(section, key=lambda instrument: instrument.lowest + instrument.highest)
    lowest, highest = np.array([(i.lowest, i.highest) for i in section]).T
    homes = np.quantile([n.pitch for n in notes], (np.arange(len(section)) + 0.5) / len(section))
    last_pitches, busy_until = homes.copy(), np.zeros(len(section))
    lines: dict[Instrument, list[Note]] = {instrument: [] for instrument in section}
    onsets = [note.onset for note in notes]
    for chord in np.split(
        np.arange(len(notes)), np.flatnonzero(np.diff(onsets) > _TOGETHER_SECONDS) + 1
    ):
        pitches = np.array([notes[index].pitch for index in chord])[:, None]
        costs = np.abs(pitches - (homes + last_pitches) / 2) ** 1.2
        costs += _OUT_OF_RANGE_COST * ((pitches < lowest) | (pitches > highest))
        costs += _INTERRUPTION_COST * (busy_until > onsets[chord[0]] + 2 * _TOGETHER_SECONDS)
        players = costs.argmin(axis=1)
        rows, columns = linear_sum_assignment(costs)
        players[rows] = columns
        for index, player in zip(chord, players, strict=True):
            note = notes[index]
            if lowest[player] <= note.pitch <= highest[player]:
                lines[section[player]].append(note)
                last_pitches[player], busy_until[player] = note.pitch, note.offset
    return lines
