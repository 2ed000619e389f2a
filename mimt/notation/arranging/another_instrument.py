"""Write a part for another instrument: --part-as."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mimt.errors import MimtError
from mimt.music.instruments import Instrument, named_instrument
from mimt.notation.arranging.octaves import in_another_octave, within_reach
from mimt.notation.player import Player, count_notes
from mimt.notation.rhythm.placed import PlacedChord, chords_of
from mimt.notation.staves.main_line import main_line

# The sounding pitches that an amateur has, where they are fewer than a detector must allow for.
USUAL_RANGES = {
    "vocals": (45, 79), "soprano": (60, 81), "alto": (53, 74), "tenor": (48, 69),
    "baritone": (41, 65), "flute": (60, 96), "recorder": (72, 98), "oboe": (58, 89),
    "clarinet": (50, 89), "soprano-sax": (56, 87), "alto-sax": (49, 80), "tenor-sax": (44, 75),
    "baritone-sax": (37, 68), "harmonica": (60, 96), "horn": (41, 74), "trumpet": (52, 82),
    "cornet": (52, 82), "flugelhorn": (52, 79), "trombone": (40, 70), "euphonium": (40, 70),
    "tuba": (28, 58), "violin": (55, 93), "viola": (48, 81), "cello": (36, 72),
    "guitar": (40, 79), "acoustic-guitar": (40, 79), "electric-guitar": (40, 83),
    "ukulele": (60, 81), "bass": (28, 55), "double-bass": (28, 55),
}  # fmt: skip
# In semitones from the middle of the range: the cost of a part that is all out of it, and what
# another octave must gain.
OUT_OF_RANGE, OTHER_OCTAVE = 100.0, 3.0
# An instrument that reaches no higher than this plays the bottom of a chord, and others the top.
BASS_LINE_BELOW = 70
# A note this sure is really in its chord.
SURE = 0.9


def for_other_instruments(
    players: Sequence[Player], wishes: Sequence[tuple[str, Instrument]]
) -> tuple[list[Player], list[str]]:
    """Return the players, and a warning for each wish that names none of them."""
    arranged, warnings = list(players), []
    for name, instrument in wishes:
        found = [i for i, each in enumerate(players) if each.part.name.lower() == name.lower()]
        found = found or [
            i for i, each in enumerate(players) if each.instrument == named_instrument(name)
        ]
        for index in found:
            arranged[index] = _for_another(players[index], instrument)
        if not found:
            names = ", ".join(player.part.name for player in players)
            warnings.append(f"there is no {name} to write for {instrument.name}, only {names}")
    return arranged, warnings


def _for_another(player: Player, instrument: Instrument) -> Player:
    if instrument == player.instrument:
        return player
    if (instrument.family == "drums") != (player.instrument.family == "drums"):
        raise MimtError(
            f"{player.part.name} cannot be written for {instrument.name}: drums have no pitches"
        )
    was_a_line = player.instrument.monophonic or player.instrument.family == "bass"
    player = replace(player, instrument=instrument, is_for_another=True, keeps_strings=False)
    player = player.remarking(f"From the {player.part.name}")
    if was_a_line or instrument.monophonic or instrument.family == "bass":
        player = _as_a_line(player, was_a_line=was_a_line)
    lowest, highest = USUAL_RANGES.get(instrument.name, (instrument.lowest, instrument.highest))
    pitches = np.array([note.pitch for note in player.notes])

    def strain(octaves: int) -> float:
        moved = pitches + 12 * octaves
        outside = np.mean((moved < lowest) | (moved > highest))
        away = abs(np.median(moved) - (lowest + highest) / 2) if instrument.staves == 1 else 0
        return float(OUT_OF_RANGE * outside + away + OTHER_OCTAVE * abs(octaves))

    octaves = min(range(-4, 5), key=strain)
    player = in_another_octave(player, octaves, f"to suit the {instrument.name}")
    return player if instrument.strings else within_reach(player, lowest, highest)


def _as_a_line(player: Player, *, was_a_line: bool) -> Player:
    def outer(chord: PlacedChord) -> PlacedChord:
        sure = tuple(note for note in chord if note.note.confidence >= SURE)
        if was_a_line or not sure:
            return chord
        return sure[:1] if player.instrument.highest < BASS_LINE_BELOW else sure[-1:]

    notes = tuple(chord[0] for chord in main_line([outer(c) for c in chords_of(player.notes)]))
    left_out = len(player.notes) - len(notes)
    player = replace(player, notes=notes)
    text = f"written as a single line, without {count_notes(left_out)} of its chords"
    return player.warning(text) if left_out else player
