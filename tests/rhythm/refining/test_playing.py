"""Pauses, free introductions, half time and meters in eighths."""

from dataclasses import replace

import numpy as np
import pytest

from mimt import Note, Part
from mimt.music.signatures import Meter
from mimt.rhythm import RhythmOptions, steer_rhythm
from tests.rhythm.pieces import CHORDS, HAT, KICK, SNARE, bars_of, groove, play


def kinds(found):
    return [direction.kind for direction in found.directions]


def held(bar, beats=4):
    """A bar whose last chord is struck on its beat number `beats`, and not followed."""
    count, notes = groove(bar)
    return count, [note for note in notes if note[1] <= beats - 1]


def test_a_ritardando_into_a_pause_is_one_bar():
    tempos = {20: 110, 21: 98, 22: 85, 23: 30}
    bars = [*bars_of(groove, 5), held(5), *(groove(bar) for bar in range(6, 12))]
    piece = play(bars, lambda beat: tempos.get(beat, 120))
    found = piece.from_audio()
    assert found.downbeats[:12] == pytest.approx(piece.downbeats, abs=0.04)
    assert found.beats[:48] == pytest.approx(piece.beats, abs=0.04)
    assert (kinds(found), found.tempo_changes) == (["ritardando", "fermata"], ())


@pytest.mark.parametrize("beats", [4.5, 3.15, 3, 2.5, 2.2])
def test_a_held_chord_is_a_fermata_and_adds_no_bar(beats):
    bars = [*bars_of(groove, 5), held(5), *(groove(bar) for bar in range(6, 12))]
    piece = play(bars, lambda beat: 120 / beats if beat == 23 else 120)
    found = piece.from_notes()
    assert found.downbeats[:12] == pytest.approx(piece.downbeats, abs=0.04)
    assert kinds(found) == ["fermata"]
    assert found.directions[0].onset == pytest.approx(piece.beats[23], abs=0.04)


def test_a_pause_is_found_in_the_middle_of_a_long_song():
    bars = [*bars_of(groove, 29), held(29), *(groove(bar) for bar in range(30, 60))]
    piece = play(bars, lambda beat: 40 if beat == 119 else 120)
    found = piece.from_notes()
    assert found.downbeats[:60] == pytest.approx(piece.downbeats, abs=0.04)
    assert kinds(found) == ["fermata"]


def test_a_short_bar_with_a_stop_in_it_is_no_fermata():
    stop = 3, held(5, 1)[1]
    piece = play(
        [*bars_of(groove, 6), stop, *bars_of(groove, 6)], lambda n: 110 if n == 26 else 120
    )
    found = piece.from_notes()
    assert piece.fit(found) > 0.95 and not found.directions


def test_a_counted_break_is_no_fermata():
    piece = play([*bars_of(groove, 5), held(5, 1), (4, []), *bars_of(groove, 6)], 120)
    found = piece.from_notes()
    assert piece.fit(found) > 0.97 and not found.directions


def test_a_free_introduction_is_marked_and_has_no_say_in_the_tempo():
    piece = play(bars_of(groove, 16), 120, start=9)
    times = [0.4, 1.13, 1.62, 2.81, 3.2, 4.37, 5.09, 5.66, 6.84, 7.7]
    notes = tuple(Note(time, time + 0.6, 60 + 7 * n % 12, 60) for n, time in enumerate(times))
    played = replace(piece.played, parts=(*piece.played.parts, Part("flute", "flute", notes)))
    found = replace(piece, played=played).from_audio()
    assert kinds(found) == ["freely"]
    assert found.directions[0].offset == pytest.approx(9, abs=0.05)
    assert (found.tempo, found.tempo_changes) == (pytest.approx(120, abs=0.5), ())
    assert np.mean(np.abs(np.subtract.outer(times, found.beats)).min(axis=1) < 0.04) >= 0.8


def test_an_introduction_in_time_is_not_free():
    alone = [(4, [("piano", at, 1, 60 + at, 60) for at in (0, 2, 3)])] * 4
    assert not play([*alone, *bars_of(groove, 12)], 120).from_audio().directions


def half_time(bar):
    notes = [note for note in groove(bar)[1] if note[0] != "drums" or note[3] == HAT]
    return 4, [*notes, ("drums", 0, 0.1, KICK, 110), ("drums", 2, 0.1, SNARE, 105)]


def test_a_snare_on_three_is_half_time_until_the_tempo_is_halved():
    piece = play([*bars_of(groove, 12), *bars_of(half_time, 8), *bars_of(groove, 8)], 132)
    found = piece.from_notes()
    assert (found.tempo, kinds(found)) == (pytest.approx(132, abs=1), ["half-time"])
    span = found.directions[0].onset, found.directions[0].offset
    assert span == pytest.approx(piece.downbeats[[12, 20]], abs=0.03)
    assert not steer_rhythm(found, RhythmOptions(tempo=66)).directions


def test_a_fill_is_not_half_time():
    assert (
        not play([*bars_of(groove, 7), half_time(3), *bars_of(groove, 8)], 132)
        .from_notes()
        .directions
    )


def in_eighths(bar, groups):
    root, triad = CHORDS[bar % 4]
    starts = np.cumsum([0, *groups[:-1]])
    notes = [("drums", eighth, 0.1, HAT, 70) for eighth in range(sum(groups))]
    notes += [("drums", at, 0.1, SNARE if n % 2 else KICK, 100) for n, at in enumerate(starts)]
    notes += [("bass", 0, sum(groups) - 0.5, root, 90)]
    return sum(groups), notes + [("piano", 0, sum(groups) - 0.5, pitch, 70) for pitch in triad]


@pytest.mark.parametrize(("groups", "tempo"), [((2, 2, 3), 240), ((2, 2, 3), 300), ((3, 2), 290)])
def test_two_bars_in_eighths_are_not_taken_for_one_in_quarters(groups, tempo):
    piece = play([in_eighths(bar, groups) for bar in range(16)], tempo)
    found = piece.from_notes()
    assert Meter.parse(found.meter) == Meter(sum(groups), 8)
    assert found.downbeats[:16] == pytest.approx(piece.downbeats, abs=0.04)


def test_where_chords_change_every_half_bar_the_piece_opens_on_a_bar_line():
    def bar(number):
        notes = []
        for half in (0, 1):
            root, triad = CHORDS[(2 * number + half) % 4]
            notes += [("bass", 2 * half + beat, 0.9, root + 7 * beat, 85) for beat in (0, 1)]
            notes += [("piano", 2 * half, 1.8, pitch, 70) for pitch in triad]
        return 4, notes + [("drums", at, 0.1, 51, 80) for at in (0, 1, 5 / 3, 2, 3, 11 / 3)]

    piece = play(bars_of(bar, 8), 120, start=0.01)
    assert piece.from_audio().downbeats[:8] == pytest.approx(piece.downbeats, abs=0.04)
