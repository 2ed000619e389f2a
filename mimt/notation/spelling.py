"""Name pitches by the key, the notes around them and where the line goes next.

Names are places on the line of fifths: F is -1, C is 0, F sharp is 6, G flat is -6.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from statistics import mode

import numpy as np

from mimt.music.signatures import Key
from mimt.music.transcription import ChordQuality
from mimt.notation.rhythm.grid import TickGrid
from mimt.notation.rhythm.placed import Placed
from mimt.notation.score import Pitch, PitchName

# The middle of a key's names, from its signature. Minor keys lean sharp, for their leading notes.
CENTRE = {"major": 2.4, "minor": 3.2}
# The surrounding notes, and how far they pull that middle towards a passing key.
NEIGHBOURS, NEIGHBOUR_PULL = 12, 0.7
# In fifths: the reward for a name that resolves by a diatonic semitone, up or down.
RESOLVES_UP, RESOLVES_DOWN = 3.0, 2.5
# The reward for a name that makes a third or a fifth with a note struck along with it.
CONSONANT = 1.5
# The cost of striking C with C sharp, whose heads would collide, where D flat would do.
SAME_LINE = 8.0
# The cost of E sharp, C flat and the like, and three times this for a double sharp or flat.
ODD_NAME = 1.0
# A line's next note is looked for among this many notes.
LOOK_AHEAD = 8

_CONSONANCES = (1, 3, 4)


def spell_notes(
    notes: Sequence[Placed], grid: TickGrid, keys: Sequence[Key], shift: int = 0
) -> list[PitchName]:
    """Name each note, `shift` semitones higher, given the written key of each bar.

    Bars with the same notes are spelled as most of them are.
    """
    bars = [grid.bar_index(note.tick) for note in notes]
    names = _spell(notes, [keys[bar] for bar in bars], shift)
    alike = defaultdict(list)
    for bar, run in groupby(range(len(notes)), key=bars.__getitem__):
        members = list(run)
        where = slice(members[0], members[-1] + 1)
        alike[keys[bar], tuple(note.pitch for note in notes[where])].append(where)
    for places in alike.values():
        usual = mode(tuple(names[where]) for where in places)
        for where in places:
            names[where] = usual
    return [PitchName.on_line_of_fifths(name) for name in names]


def _spell(notes: Sequence[Placed], keys: Sequence[Key], shift: int) -> list[int]:
    pitches = [note.pitch + shift for note in notes]
    centres = np.array([key.fifths + CENTRE[key.mode] for key in keys])
    plain = [_nearest(pitch, centre) for pitch, centre in zip(pitches, centres, strict=True)]
    window = np.hanning(2 * NEIGHBOURS + 3)
    lean = np.array(plain) - [key.fifths + 2 for key in keys]
    lean = np.convolve(lean, window / window.sum())[NEIGHBOURS + 1 :][: len(notes)]

    names = list(plain)
    for index, (note, key) in enumerate(zip(notes, keys, strict=True)):
        if key.fifths - 1 <= plain[index] <= key.fifths + 5:
            continue
        centre = centres[index] + NEIGHBOUR_PULL * lean[index]
        around = range(max(0, index - LOOK_AHEAD), min(len(notes), index + LOOK_AHEAD + 1))
        together = [names[i] for i in around if i != index and notes[i].tick == note.tick]
        later = (i for i in around if notes[i].tick > note.tick)
        goal = next((i for i in later if 0 < abs(pitches[i] - pitches[index]) <= 2), None)
        costs = {}
        for name in (plain[index] - 12, plain[index], plain[index] + 12):
            if abs(PitchName.on_line_of_fifths(name).alter) > 2:
                continue
            cost = abs(name - centre) + ODD_NAME * _oddness(name)
            cost -= CONSONANT * sum(abs(name - other) in _CONSONANCES for other in set(together))
            cost += SAME_LINE * any(abs(name - other) == 7 for other in together)
            if goal is not None and abs(pitches[goal] - pitches[index]) == 1:
                cost -= {-5: RESOLVES_UP, 5: RESOLVES_DOWN}.get(plain[goal] - name, 0)
            costs[name] = cost
        names[index] = min(costs, key=costs.__getitem__)
    return names


def spell_chord(
    root: int, quality: ChordQuality, bass: int | None, key: Key
) -> tuple[PitchName, PitchName | None]:
    """Name a chord's root and bass, so that its other notes lie near the key too."""
    lean = {"min": 3.0, "min7": 3.0, "dim": 5.0, "hdim7": 5.0, "dim7": 5.0}.get(quality, 0.6)
    name = _nearest(root, key.fifths + lean)
    if not key.fifths - 1 <= name <= key.fifths + 5:
        name = _plainer(name)
    bass_name = None if bass is None else _nearest(bass, name + 0.5)
    if bass_name is not None and _oddness(bass_name) > 1:
        bass_name = _plainer(bass_name)
    spelled = PitchName.on_line_of_fifths(name)
    return spelled, None if bass_name is None else PitchName.on_line_of_fifths(bass_name)


def transpose_key(key: Key, semitones: int) -> Key:
    """Return the key so many semitones higher, with at most six sharps or flats."""
    if semitones % 12 == 0:
        return key
    fifths = key.fifths + fifths_of_interval(semitones)
    return replace(key, fifths=fifths - 12 * (fifths > 6) + 12 * (fifths < -6))


def fifths_of_interval(semitones: int) -> int:
    return (7 * semitones + 5) % 12 - 5


def spell_strings(strings: Sequence[int], leader: Sequence[int]) -> tuple[Pitch, ...]:
    """Name open strings after the lowest: E flat brings G flat, and D brings F sharp.

    Under a `leader` who is tuned to sharps or flats, the same sign is used.
    """
    lowest, led = (_nearest(each[0], 1.6) for each in (strings, leader))
    if not -1 <= lowest <= 5 and not -1 <= led <= 5:
        lowest = _nearest(strings[0], led)
    names = (PitchName.on_line_of_fifths(_nearest(string, lowest)) for string in strings)
    return tuple(map(Pitch.spelled, strings, names))


def _nearest(pitch: int, centre: float) -> int:
    name = 7 * pitch % 12
    return name + 12 * round((centre - name) / 12)


def _oddness(name: int) -> int:
    return (name < -6 or name > 10) + 2 * (name < -8 or name > 12)


def _plainer(name: int) -> int:
    return name + 12 if name < -6 else name - 12 if name > 10 else name
