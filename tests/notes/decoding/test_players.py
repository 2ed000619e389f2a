"""What the decoder knows of singers, bassists and stray notes."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Note
from mimt.notes.decoding.parts import parts_of, renamings
from mimt.notes.decoding.players.lead import without_false_syllables
from mimt.notes.network.activations import SURE
from mimt.notes.network.constants import DecoderConstants, parse_constants
from mimt.notes.network.heads import GROUPS
from tests.notes.decoding.test_parts import FRAME, activations, counts, line, note

TUNE = (67, 69, 71, 74, 72, 71, 69, 62) * 2
THIRD_BELOW = (64, 66, 67, 71, 69, 67, 66, 59) * 2


def sung(pitches, start=0.0):
    return [note(start + i / 2, pitch, vocals=0.95) for i, pitch in enumerate(pitches)]


def pitches(heard):
    return {part.name: tuple(n.pitch for n in part.notes) for part in parts_of(heard)}


def test_two_singers_in_thirds_give_a_lead_and_a_backing_part():
    heard = activations(sung(TUNE) + sung(THIRD_BELOW))
    assert pitches(heard) == {"vocals": TUNE, "backing-vocals": THIRD_BELOW}
    assert counts(heard, "vocals") == {"vocals": len(TUNE)}


def test_the_voice_that_goes_on_alone_is_the_lead():
    heard = activations(sung(TUNE) + sung(THIRD_BELOW * 2), seconds=18)
    assert pitches(heard) == {"vocals": THIRD_BELOW * 2, "backing-vocals": TUNE}


def test_a_voices_octave_is_no_second_singer():
    assert list(pitches(activations(sung(TUNE) + sung([p + 12 for p in TUNE])))) == ["vocals"]


@pytest.mark.parametrize(("nearness", "written"), [(0.8, 64), (0.0, 63)])
def test_a_pitch_out_of_key_moves_only_if_the_voice_was_near_the_other(nearness, written):
    chords = [note(t, p, seconds=0.9, piano=0.95) for t in range(11) for p in (48, 52, 55)]
    heard = activations(chords + sung((60, 64, 67, 65, 64, 62) * 3 + (63, 60)))
    heard.sustains[0, 64 - 21, round(9 / FRAME) : round(9.4 / FRAME)] = nearness * SURE
    assert pitches(heard)["vocals"][-2] == written


@pytest.mark.parametrize(("group", "pitch", "end"), [("vocals", 63, 8.4), ("piano", 62, 7.9)])
def test_a_sung_note_lasts_as_long_as_the_voice_though_it_wavers(group, pitch, end):
    heard = activations([note(i / 2, p, seconds=0.4, vocals=0.95) for i, p in enumerate(TUNE)])
    heard.sustains[
        [GROUPS.index(group), -1], pitch - 21, round(7.85 / FRAME) : round(8.4 / FRAME)
    ] = SURE
    (singer,) = parts_of(heard)
    assert (singer.notes[-1].pitch, singer.notes[-1].offset) == (62, pytest.approx(end, abs=0.05))


@pytest.mark.parametrize(("hidden", "end"), [(0.1, 8.7), (0.5, 7.8)])
def test_a_sung_note_goes_on_behind_a_players_stroke_but_not_a_long_gap(hidden, end):
    heard = activations([*sung(TUNE[:-1]), note(7.5, 62, seconds=1.2, vocals=0.95)])
    heard.sustains[0, 62 - 21, round(7.8 / FRAME) : round((7.8 + hidden) / FRAME)] = 0
    (singer,) = parts_of(heard)
    assert singer.notes[-1].offset == pytest.approx(end, abs=0.05)


@pytest.mark.parametrize(
    ("db", "confidence", "has_part"), [(-50, 0.55, False), (-50, 0.95, True), (-30, 0.55, True)]
)
def test_faint_and_doubtful_hum_makes_no_part(db, confidence, has_part):
    heard = activations(sung(TUNE) + line(31, db=db, confidence=confidence, bass=0.98))
    assert ("bass" in counts(heard)) == has_part
    assert "bass" in counts(heard, "vocals", "bass")


def test_bleeps_far_above_the_singer_are_not_sung():
    bleeps = [note(9 + i / 2, 86, vocals=0.8, synth=0.3) for i in range(4)]
    heard = activations(sung((60, 62, 64, 62) * 4) + bleeps + line(76, synth=0.95))
    assert max(pitches(heard)["vocals"]) == 64 and pitches(heard)["synth"].count(86) == 4


@pytest.mark.parametrize(("vote", "has_part"), [(0.97, True), (0.75, False)])
def test_a_few_notes_in_a_song_make_a_part_only_if_they_are_surely_sung(vote, has_part):
    few = line(62, 32, start=100, vocals=vote, guitar=1 - vote)
    found = counts(activations(line(48, 480, guitar=0.95) + few, seconds=241))
    assert found == ({"vocals": 32, "guitar": 480} if has_part else {"guitar": 512})


def test_a_lead_guitar_that_sounds_a_little_like_everything_stays_a_guitar():
    lead = line(72, 100, guitar=0.35, strings=0.3, brass=0.3, synth=0.3, organ=0.3, reed=0.3)
    assert counts(activations(line(48, 200, guitar=0.95) + lead, seconds=101)) == {"guitar": 300}


@pytest.mark.parametrize(("below", "written"), [(0.35, 28), (0.0, 40)])
def test_a_bass_hops_an_octave_only_if_that_is_plain(below, written):
    notes = [note(i / 2, 28, bass=0.95) for i in range(20) if i != 10]
    notes += [note(5, 40, confidence=0.6, bass=0.95), note(5, 28, confidence=below, bass=0.95)]
    assert pitches(activations(notes))["bass"][10] == written


def test_a_low_riff_goes_on_where_it_was_heard_only_over_the_bass():
    bass = [note(i / 2, 26, bass=0.95) for i in range(20)]
    plain = [note(i / 2, 38, guitar=0.95) for i in range(10)]
    masked = [note(i / 2, 38, confidence=0.25, bass=0.5, guitar=0.3) for i in range(10, 20)]
    assert pitches(activations(bass + plain + masked))["guitar"] == (38,) * 20


def test_the_user_is_told_what_became_of_each_part():
    heard = activations(line(84, flute=0.95) + line(60, synth=0.95))
    assert renamings(heard, [INSTRUMENTS["synth"]]) == (
        "20 notes that were heard as flute are left out: no such instrument was named",
    )
    assert renamings(heard, [INSTRUMENTS["synth"], INSTRUMENTS["oboe"]]) == (
        "20 notes that were heard as flute are written for oboe",
    )


def test_a_models_own_constants_decide():
    heard = activations(line(60, piano=0.95) + line(72, confidence=0.45, seconds=0.3, piano=0.95))
    strict = replace(heard, constants=parse_constants('{"min_confidence": 0.5, "later": 1}'))
    assert (counts(heard), counts(strict)) == ({"piano": 40}, {"piano": 20})


@given(st.text() | st.sampled_from(['{"sounding": NaN}', '{"sounding": "x"}', "[1]", "{}"]))
def test_stored_constants_are_read_or_refused(text):
    try:
        assert parse_constants(text) == DecoderConstants()
    except MimtError as error:
        assert "decoder constant" in str(error)


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (Note(1, 2, 60, confidence=0.5), [(0, 2, 60)]),
        (Note(0.8, 1.1, 59, confidence=0.5), [(0, 1, 60)]),
        (Note(1, 2, 60, confidence=0.7), [(0, 1, 60), (1, 2, 60)]),
        (Note(1.2, 2, 60, confidence=0.5), [(0, 1, 60), (1.2, 2, 60)]),
        (Note(0.9, 2, 64, confidence=0.5), [(0, 1, 60), (0.9, 2, 64)]),
    ],
    ids=["a diphthong", "a fall", "a sure syllable", "after a rest", "a new pitch"],
)
def test_a_doubtful_sung_note_goes_only_where_another_is_held_through_it(second, expected):
    notes = [Note(0, 1, 60, confidence=0.9), second]
    kept = without_false_syllables(notes, DecoderConstants(new_syllable=0.6))
    assert [(note.onset, note.offset, note.pitch) for note in kept] == expected


def test_a_detector_without_fitted_constants_keeps_every_sung_note():
    notes = [Note(0, 1, 60, confidence=0.9), Note(1, 2, 60, confidence=0.4)]
    assert without_false_syllables(notes, DecoderConstants()) == notes
