"""The decoder, on what a network might have heard."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.music.instruments import INSTRUMENTS
from mimt.notes.decoding.parts import parts_of
from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.blocks import CANDIDATE
from mimt.notes.network.heads import DRUMS, FAMILIES, GROUPS, group_of

FRAME = 0.032


def note(time, pitch, *, seconds=0.4, confidence=0.95, db=-20, **votes):
    return time, pitch, confidence, db, [votes.get(family, 0) for family in FAMILIES], seconds


def line(pitch, count=20, start=0.0, **settings):
    return [note(start + 0.5 * i, pitch + i % 3, **settings) for i in range(count)]


def activations(notes, hits=(), seconds=12):
    frames = int(seconds / FRAME)
    sustains = np.zeros((len(GROUPS) + 1, 88, frames), np.uint8)
    for time, pitch, _, _, votes, held in notes:
        span = slice(round(time / FRAME), round((time + held) / FRAME))
        sustains[[group_of(FAMILIES[np.argmax(votes)]), -1], pitch - 21, span] = SURE
    drums = np.zeros((2 * frames, len(DRUMS), 3), np.float32)
    for time, drum, chance, other_sound in hits:
        drums[round(2 * time / FRAME), list(DRUMS).index(drum)] = chance, other_sound, -20
    candidates = np.array(sorted(row[:5] for row in notes), CANDIDATE)
    return Activations(candidates, sustains, drums, FRAME, seconds)


def counts(heard, *names):
    parts = parts_of(heard, [INSTRUMENTS[name] for name in names])
    return {part.name: len(part.notes) for part in parts}


def test_a_piano_that_sometimes_sounds_like_a_guitar_gets_one_part():
    notes = line(60, piano=0.9, guitar=0.1) + line(48, 8, piano=0.4, guitar=0.6)
    assert counts(activations(notes)) == {"piano": 28}


def test_a_band_gets_its_parts_in_score_order():
    notes = line(36, bass=0.95) + line(55, guitar=0.9, piano=0.1) + line(70, 8, vocals=0.95)
    hits = [(0.5 * i, "kick", 0.95, 0) for i in range(20)]
    assert list(counts(activations(notes, hits)).items()) == [
        ("vocals", 8), ("guitar", 20), ("bass", 20), ("drums", 20),
    ]  # fmt: skip


def test_a_solo_in_a_long_song_gets_its_part():
    notes = line(48, 480, guitar=0.95) + line(72, 50, start=100, organ=0.95)
    assert counts(activations(notes, seconds=241)) == {"organ": 50, "guitar": 480}


def test_a_line_torn_between_two_absent_instruments_still_gets_a_part():
    notes = line(45, 60, guitar=0.95) + line(70, vocals=0.5, flute=0.4, guitar=0.1)
    assert counts(activations(notes, seconds=31)) == {"vocals": 20, "guitar": 60}


def test_a_riff_does_not_hop_between_parts():
    riff = line(45, guitar=0.9, piano=0.1)
    riff[7] = note(3.5, 46, guitar=0.4, piano=0.6)
    assert counts(activations(riff + line(76, piano=0.95))) == {"guitar": 20, "piano": 20}


def licks(low, high, *, rest=0.0, seconds=0.24):
    """Runs of ten notes, which sound like `low` in their first four and like `high` above."""
    return [
        note(
            (2.5 + rest) * run + 0.25 * i + rest / 2 * (i >= 4),
            58 + 2 * i,
            seconds=seconds,
            **votes,
        )
        for run in range(8)
        for i, votes in enumerate([low] * 4 + [high] * 6)
    ]


LOW_SAX, HIGH_SAX = {"guitar": 0.85, "reed": 0.15}, {"guitar": 0.12, "reed": 0.88}


def test_a_soloist_whose_low_notes_sound_like_a_guitar_gets_one_part():
    assert counts(activations(licks(LOW_SAX, HIGH_SAX), seconds=30)) == {"reed": 80}


@pytest.mark.parametrize(
    ("notes", "named"),
    [
        (licks({"guitar": 0.99}, {"reed": 0.99}), ()),
        (licks(LOW_SAX, HIGH_SAX, rest=1), ()),
        (licks(LOW_SAX, HIGH_SAX, seconds=0.9), ()),
        (licks(LOW_SAX, HIGH_SAX), ("guitar", "reed")),
    ],
    ids=["heard surely", "with rests between", "sounding together", "named"],
)
def test_two_players_who_take_turns_keep_their_parts(notes, named):
    assert counts(activations(notes, seconds=30), *named) == {"reed": 48, "guitar": 32}


def test_an_instrument_that_cannot_be_named_is_called_other():
    assert counts(activations(line(65, reed=0.35, brass=0.35, strings=0.3))) == {"other": 20}


def test_doubtful_clicks_are_no_drummer():
    hits = [(0.5 * i, "hi-hat", 0.55, 0) for i in range(20)]
    assert counts(activations(line(55, guitar=1), hits)) == {"guitar": 20}


@pytest.mark.parametrize(
    ("drums", "apart", "plays"),
    [(["kick"], 1.5, False), (["kick"], 0.75, True), (["kick", "snare"], 1.5, True)],
)
def test_a_few_thumps_on_the_microphone_are_no_drummer(drums, apart, plays):
    hits = [(apart * i, drums[i % len(drums)], 0.9, 0) for i in range(int(12 / apart))]
    assert ("drums" in counts(activations(line(60, vocals=1), hits))) == plays


def test_drums_keep_their_times_and_their_two_sounds():
    hits = [(0.512 * i, "hi-hat", 0.95, i % 2) for i in range(20)]
    (part,) = parts_of(activations([], hits))
    assert [hit.pitch for hit in part.notes] == [42, 46] * 10
    assert [hit.onset for hit in part.notes] == pytest.approx([hit[0] for hit in hits])


def test_a_ringing_hi_hat_stays_closed_but_for_one_clearly_open_stroke():
    sounds = [0.58] * 10 + [0.05] * 10 + [0.85] + [0.05] * 10
    hits = [(0.256 * (1 + i), "hi-hat", 0.95, sound) for i, sound in enumerate(sounds)]
    (part,) = parts_of(activations([], hits))
    assert [hit.pitch for hit in part.notes] == [42] * 20 + [46] + [42] * 10


def test_a_ride_that_sometimes_sounds_like_a_crash_stays_a_ride():
    hits = [(0.512 * i, "cymbal", 0.95, 0.8 if i % 5 else 0.4) for i in range(20)]
    (part,) = parts_of(activations([], hits))
    assert [hit.pitch for hit in part.notes] == [51] * 20


def groove(bars=20):
    """A kick, a hi-hat, a snare and a hi-hat, in bars of 1.024 s."""
    strokes = enumerate(["kick", "hi-hat", "snare", "hi-hat"] * bars)
    return [(0.256 * (1 + i), drum, 0.9, 0) for i, drum in strokes]


def onsets_of(key, hits, seconds=22):
    (part,) = parts_of(activations([], hits, seconds))
    return [round(hit.onset, 3) for hit in part.notes if hit.pitch == key]


def test_a_masked_stroke_of_the_groove_is_kept_and_a_stray_as_faint_is_not():
    hits = groove()
    hits[42] = (hits[42][0], "snare", 0.28, 0)
    snares = onsets_of(38, [*hits, (5.248, "snare", 0.4, 0)])
    assert snares == [round(0.768 + 1.024 * bar, 3) for bar in range(20)]


def test_a_sure_stroke_that_is_played_only_once_is_kept():
    assert onsets_of(43, [*groove(), (5.248, "tom", 0.85, 0)]) == [5.248]


def test_a_stroke_torn_between_hi_hat_and_ride_goes_to_the_one_in_use():
    hits = groove()
    time = hits[41][0]
    hits[41:42] = [(time, "hi-hat", 0.2, 0), (time, "cymbal", 0.45, 1)]
    assert len(onsets_of(42, hits)) == 40
    assert onsets_of(51, hits) == []


def test_a_line_that_is_never_surely_a_ride_is_a_hi_hat():
    hits = []
    for time, drum, *rest in groove():
        torn = [(time, "hi-hat", 0.4, 0), (time, "cymbal", 0.45, 1)]
        hits += torn if drum == "hi-hat" else [(time, drum, *rest)]
    assert len(onsets_of(42, hits)) == 40
    assert onsets_of(51, hits) == []


def test_a_sure_crash_over_the_hi_hat_is_written_with_it():
    hits = [*groove(), (0.512, "cymbal", 0.9, 0)]
    assert (len(onsets_of(42, hits)), onsets_of(49, hits)) == (40, [0.512])


def test_short_quiet_and_doubtful_notes_are_pruned():
    strays = [
        note(1, 80, piano=1, db=-55),
        note(2, 81, piano=1, seconds=0, confidence=0.55),
        note(3, 82, piano=1, confidence=0.2),
    ]
    assert counts(activations(line(60, piano=1) + strays)) == {"piano": 20}


@pytest.mark.parametrize(("family", "offset"), [("piano", 2), ("guitar", 3)])
def test_a_faint_ring_is_no_part_of_a_pianos_note(family, offset):
    heard = activations(
        [note(1, 60, seconds=2, **{family: 1}), *line(70, 3, start=4, **{family: 1})]
    )
    heard.sustains[:, 60 - 21, round(2 / FRAME) : round(3 / FRAME)] = 0.55 * SURE
    assert parts_of(heard)[0].notes[0].offset == pytest.approx(offset, abs=FRAME)


def test_a_note_ends_with_its_sustain_and_is_as_loud_as_it_was_played():
    notes = [note(1, 60, seconds=2, db=-32, piano=1), *line(70, 3, start=4, piano=1)]
    soft, usual, *_ = parts_of(activations(notes))[0].notes
    assert (soft.onset, soft.offset) == (1, pytest.approx(3, abs=FRAME))
    assert (soft.velocity, usual.velocity) == (40, 80)


def test_chords_that_swell_in_with_no_attack_are_written_as_doubtful():
    played = [(1, 55), (1, 62), (4, 57), (4, 64), (7, 55), (7, 62)]
    swells = [note(time, pitch, seconds=2.5, confidence=0.2, strings=1) for time, pitch in played]
    (part,) = parts_of(activations(swells))
    assert [(n.onset, n.pitch) for n in part.notes] == played
    assert [n.offset - n.onset for n in part.notes] == pytest.approx([2.5] * 6, abs=2 * FRAME)
    assert all(n.confidence < 0.6 for n in part.notes)


def test_a_held_note_is_not_struck_again_by_the_doubtful_onsets_inside_it():
    held = [note(1, 60, seconds=3, strings=1), note(5, 62, seconds=3, confidence=0.3, strings=1)]
    wobbles = [note(t, p, confidence=0.2, strings=1) for t, p in [(1.1, 60), (5.1, 62), (6, 62)]]
    (part,) = parts_of(activations(held + wobbles))
    assert [(n.onset, n.pitch) for n in part.notes] == [(1, 60), (5, 62)]


def test_a_voice_is_one_line():
    notes = line(60, seconds=0.8, vocals=1) + line(72, confidence=0.6, vocals=1)
    (part,) = parts_of(activations(notes))
    assert [n.pitch for n in part.notes] == [60 + i % 3 for i in range(20)]
    assert all(a.offset <= b.onset for a, b in zip(part.notes, part.notes[1:], strict=False))


def sung(pitches, unsure=()):
    notes = [
        note(0.4 * i, pitch, confidence=0.8 if i in unsure else 0.99, vocals=1)
        for i, pitch in enumerate(pitches)
    ]
    return [n.pitch for n in parts_of(activations(notes))[0].notes]


def test_a_backing_voice_does_not_break_into_the_lead():
    assert sung([57, 59, 62, 74, 59, 57, 55], unsure={3}) == [57, 59, 62, 59, 57, 55]


@pytest.mark.parametrize(
    ("tune", "unsure"),
    [([56, 68, 56, 58, 60], ()), ([55, 57, 69, 67, 69, 71], {2}), ([55, 57, 59, 57], {0, 2, 3})],
    ids=["a sure octave", "a leap that stays up", "doubtful steps"],
)
def test_a_singers_own_leaps_and_steps_stay(tune, unsure):
    assert sung(tune, unsure) == tune


G_MAJOR, D_MAJOR = (43, 47, 50, 55, 59, 67), (50, 57, 62, 66)


def strummed(shapes, confidences=None):
    """Return the strokes found. `confidences` are by (stroke, pitch), where they are not 0.9."""
    chances = {(i, pitch): 0.9 for i, shape in enumerate(shapes) for pitch in shape}
    notes = [
        note(0.3 * i + pitch / 2000, pitch, seconds=0.25, confidence=chance, guitar=1)
        for (i, pitch), chance in (chances | (confidences or {})).items()
    ]
    found = parts_of(activations(notes))[0].notes
    return [
        tuple(sorted(n.pitch for n in found if round(n.onset / 0.3) == i))
        for i in range(len(shapes))
    ]


def test_strums_keep_their_shape_though_a_string_is_masked_or_a_ghost_joins():
    shapes = [G_MAJOR] * 4 + [D_MAJOR] * 4
    assert strummed(shapes, {(1, 47): 0.2, (2, 74): 0.55, (6, 57): 0.1}) == shapes


def test_a_clear_change_of_one_finger_is_written():
    shapes = [D_MAJOR] * 3 + [(50, 57, 62, 67)] + [D_MAJOR] * 3
    assert strummed(shapes) == shapes


def test_a_picked_chord_is_not_made_a_strum():
    pattern = [(pitch,) for pitch in G_MAJOR * 3]
    assert strummed(pattern) == pattern


def test_naming_one_player_of_a_band_leaves_the_others_out():
    band = activations(line(36, bass=0.97) + line(55, guitar=0.97) + line(70, vocals=0.97))
    assert counts(band, "bass") == {"bass": 20}
    assert counts(band, "bass", "piano", "drums") == {"bass": 20}


def test_a_named_instrument_takes_the_notes_it_was_mistaken_for():
    assert counts(activations(line(65, flute=1)), "clarinet") == {"clarinet": 20}


@pytest.mark.parametrize(
    ("name", "family", "taken_for"), [("piano", "piano", "guitar"), ("clarinet", "reed", "flute")]
)
def test_a_named_soloist_gets_every_note_and_not_only_the_strays(name, family, taken_for):
    notes = line(65, **{taken_for: 0.99}) + line(80, 2, start=10, **{taken_for: 0.6, family: 0.4})
    assert counts(activations(notes), name) == {name: 22}


def test_two_instruments_of_a_family_get_a_line_each():
    duet = activations(line(74, strings=1) + line(57, strings=1))
    violin, cello = parts_of(duet, [INSTRUMENTS["cello"], INSTRUMENTS["violin"]])
    assert ({n.pitch for n in violin.notes}, {n.pitch for n in cello.notes}) == (
        {74, 75, 76}, {57, 58, 59},
    )  # fmt: skip


NOTES = st.builds(
    lambda step, pitch, seconds, confidence, votes: note(
        step / 16, pitch, seconds=seconds, confidence=confidence, **votes
    ),
    st.integers(0, 170),
    st.integers(21, 108),
    st.floats(0, 3),
    st.floats(0.3, 1),
    st.dictionaries(st.sampled_from(FAMILIES), st.floats(0, 1)),
)


@given(
    st.lists(NOTES, max_size=40, unique_by=lambda row: row[:2]),
    st.lists(st.sampled_from(list(INSTRUMENTS.values())), max_size=3),
)
def test_any_hearing_gives_well_formed_parts(notes, instruments):
    parts = parts_of(activations(notes), instruments)
    assert len({part.name for part in parts}) == len(parts)
    assert not instruments or {part.name for part in parts} <= {i.name for i in instruments}
    for part in parts:
        assert part.notes and [n.onset for n in part.notes] == sorted(n.onset for n in part.notes)
        assert all(0 <= n.onset < n.offset and 1 <= n.velocity <= 127 for n in part.notes)
        if part.family == "guitar":  # a stroke may gain a string from its neighbours
            assert {n.onset for n in part.notes} <= {row[0] for row in notes}
            assert {n.pitch for n in part.notes} <= {row[1] for row in notes}
        else:
            assert {(n.onset, n.pitch) for n in part.notes} <= {row[:2] for row in notes}
