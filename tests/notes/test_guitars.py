"""Two guitars get a part each, and one stays one."""

import numpy as np
import pytest

from mimt.music.transcription import Note, Part
from mimt.notes.guitars import with_guitars_apart
from mimt.notes.panning import balances
from mimt.separation.streams import Passage
from tests.synthesis import RATE, render, tune

CHORDS = [Note(t, t + 0.95, pitch) for t in range(12) for pitch in (40, 47, 52)]
KIT = Part("drums", "drums", (Note(0, 0.05, 36),))


def line(pitches):
    return [Note(0.25 + i / 2, 0.7 + i / 2, pitches[i % len(pitches)]) for i in range(24)]


def apart(notes, side, band=()):
    guitar = Part("guitar", "guitar", tuple(sorted(notes, key=lambda n: (n.onset, n.pitch))))
    parts = with_guitars_apart(
        (guitar, *band), lambda own: side and np.array([side(n) for n in own])
    )
    return {part.name: list(part.notes) for part in parts if part.family == "guitar"}


def test_guitars_on_two_sides_get_a_part_each():
    lead = line((59, 62, 64))
    parts = apart(CHORDS + lead, lambda note: -7.0 if note in lead else 6.0)
    assert parts == {"guitar": CHORDS, "guitar-2": lead}


@pytest.mark.parametrize(
    "side",
    [None, lambda n: 0.0, lambda n: 6.0 if n.pitch == 47 else -6.0],
    ids=["mono", "centred", "doubled with two tones"],
)
def test_a_riff_stays_one_part(side):
    assert apart(CHORDS, side, [KIT]) == {"guitar": CHORDS}


def test_a_lead_beyond_the_hands_reach_is_a_second_player_in_a_band():
    lead = line((76, 79, 74, 71))
    assert apart(CHORDS + lead, None, [KIT]) == {"guitar": CHORDS, "guitar-2": lead}
    assert len(apart(CHORDS + lead, None)) == 1
    assert len(apart(CHORDS + line((59, 62, 64)), None, [KIT])) == 1


def test_a_notes_balance_is_read_from_the_channels():
    low, high = tune((50, 52, 53), start=1.3), tune((69, 70, 73), start=1.3)
    left, right = render(low, 4), render(high, 4)
    stereo = np.stack([left + right / 4, left / 4 + right], axis=1)
    notes = [
        Note(n.onset - 1, n.offset - 1, n.pitch)
        for pair in zip(low, high, strict=True)
        for n in pair
    ]
    found = balances(Passage((stereo, RATE), start=1), 440, notes)
    assert found == pytest.approx([12, -12] * 3, abs=2)
    assert balances(Passage((left, RATE)), 440, notes) is None
