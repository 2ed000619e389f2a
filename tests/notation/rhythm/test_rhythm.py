from dataclasses import replace
from fractions import Fraction

import pytest

from mimt.errors import NoMusicError
from mimt.music.transcription import MeterChange, Note, TempoChange, Transcription
from mimt.notation import NotationOptions, notate
from tests.notation.composing import part_of, piece, play, rhythm


def written(text, *, meter="4/4", tempo=100, held=0.92, jitter=0.015, simplify=0, **fields):
    """Play the lengths on alternating pitches; a length after "-" is a rest."""
    words = [
        f"-:{word[1:]}" if word[0] == "-" else f"{72 + 2 * (index % 2)}:{word}"
        for index, word in enumerate(text.split())
    ]
    part = play("clarinet", " ".join(words), tempo=tempo, held=held, jitter=jitter)
    played = piece(part, meter=meter, tempo=tempo, **fields)
    return rhythm(notate(played, NotationOptions(simplify=simplify)).parts[0].staves[0])


@pytest.mark.parametrize(
    ("meter", "lengths", "expected"),
    [
        ("4/4", "1 1/2 1/2 3/4 1/4 1", "4 8 8 8. 16 4"),
        ("4/4", "1/3 1/3 1/3 1 1/4 1/4 1/2 1", "8t 8t 8t 4 16 16 8 4"),
        ("4/4", "2/3 2/3 2/3 2", "4t 4t 4t 2"),
        ("4/4", "1 2 1", "4 2 4"),
        ("4/4", "1/2 1 1/2 2", "8 4 8 2"),
        ("4/4", "3/2 3/2 1", "4. 8~ 4 4"),  # the middle of the bar is shown
        ("4/4", "3 2 3", "2. 4~ | 4 2."),
        ("4/4", "1 -2 1", "4 r4 r4 4"),
        ("3/4", "3/2 1/2 1 3", "4. 8 4 | 2."),
        ("6/8", "2/3 1/3 1/3 1/3 1/3 1 1", "4 8 8 8 8 | 4. 4."),
        ("12/8", "2 1 2/3 1/3", "2. 4. 4 8"),
        ("2/2", "1 1/2 1/4 1/4", "2 4 8 8"),
        ("7/8", "2 2 3", "4 4 4."),
    ],
)
def test_a_loosely_played_rhythm_is_written_as_in_print(meter, lengths, expected):
    assert written(lengths, meter=meter, tempo=80) == expected


def test_small_gaps_are_filled():
    assert written("1 1 1/2 1/2 1", held=0.65) == "4 4 8 8 4"


def test_one_late_note_does_not_become_a_sixteenth():
    assert written("1/2 " * 10 + "0.62 0.38 1/2 1/2 1/2 1/2") == " | ".join(["8 8 8 8 8 8 8 8"] * 2)


@pytest.mark.parametrize("tempo", [100, 140, 170])
def test_a_note_on_the_beat_is_not_pulled_into_the_run_before_it(tempo):
    assert written("1/2 1/4 1/4 " * 2 + "1/3 " * 3 + "1", tempo=tempo).split()[9:] == ["4"]


def test_swing_is_written_as_straight_eighths_under_its_mark():
    played = piece(play("trumpet", "C5:2/3 D5:1/3 " * 3 + "E5:1/3 F5:1/3 G5:1/3"), swing=True)
    score = notate(played)
    assert rhythm(score.parts[0].staves[0]) == "8 8 8 8 8 8 8t 8t 8t"
    assert score.bars[0].tempo.words == "Swing"


def test_the_band_settles_a_doubtful_rhythm():
    def bass_with(drumming):
        bass = play("bass", "E2:0.71 G2:0.29 " + "A2:1 " * 3)
        return rhythm(notate(piece(bass, play("drums", drumming * 4))).parts[0].staves[0])

    assert bass_with("42:1/3 " * 3) == "4t 8t 4 4 4"
    assert bass_with("42:1/4 " * 4) == "8. 16 4 4 4"


def test_a_drifting_tempo_gives_straight_bars():
    def time(beat):
        return 1 + 0.5 * beat + 0.01 * beat**2

    notes = [Note(time(n / 2), time(n / 2 + 0.45), 72 + n % 2) for n in range(32)]
    beats = tuple(map(time, range(17)))
    played = Transcription(parts=(part_of("flute", notes),), beats=beats, downbeats=beats[::4])
    score = notate(played)
    assert rhythm(score.parts[0].staves[0]) == " | ".join(["8 8 8 8 8 8 8 8"] * 4)
    assert score.timeline.seconds_at([1, Fraction(5, 2)]) == pytest.approx([time(4), time(10)])
    assert score.timeline.seconds_at([1.5]) == pytest.approx([time(6)])


def test_a_pickup_is_a_short_first_bar():
    score = notate(piece(play("oboe", "-:3 G4:1 C5:4")))
    assert [(bar.number, bar.length) for bar in score.bars] == [(0, Fraction(1, 4)), (1, 1)]
    assert written("-1 1 1 1 4") == "r4 4 4 4 | 1"


def test_beams_join_one_beat_at_a_time():
    score = notate(piece(play("oboe", "C5:1/2 D5:1/2 E5:1/4 F5:1/4 G5:1/2 A5:2")))
    beams = [event.beam for event in score.parts[0].staves[0].measures[0].voices[0].events]
    assert beams == ["start", "stop", "start", "continue", "stop", None]


def test_changes_of_meter_and_tempo_are_marked():
    played = piece(play("oboe", "C5:4 D5:3 E5:3"))
    start, second, third = (played.beats[index] for index in (0, 4, 7))
    score = notate(
        replace(
            played,
            downbeats=(start, second, third),
            meter_changes=(MeterChange(start, "4/4"), MeterChange(second, "3/4")),
            tempo_changes=(TempoChange(start, 100), TempoChange(third, 80)),
        )
    )
    assert [str(bar.meter) for bar in score.bars] == ["4/4", "3/4", "3/4"]
    assert [bar.tempo and bar.tempo.per_minute for bar in score.bars] == [100, None, 80]


def test_simplifying_coarsens_the_rhythm():
    run = "1/8 " * 8 + "1 2"
    assert written(run, tempo=60, jitter=0) == "32 32 32 32 32 32 32 32 4 2"
    assert written(run, tempo=60, jitter=0, simplify=1) == "16 16 16 16 4 2"
    assert written(run, tempo=60, jitter=0, simplify=3) == "8 8 4 2"


def test_simplifying_never_turns_sixteenths_into_triplets():
    assert written("1/2 1/4 1/4 " * 2 + "1/3 " * 3 + "1", simplify=2) == "8 8 8 8 8t 8t 8t 4"


def test_notes_without_beats_are_written_at_the_stated_tempo():
    played = Transcription(parts=(play("oboe", "C5:1 D5:1 E5:2", tempo=70),), tempo=70)
    assert rhythm(notate(played).parts[0].staves[0]) == "4 4 2"


def test_no_notes_make_no_score():
    with pytest.raises(NoMusicError):
        notate(Transcription(parts=(part_of("piano", []),)))
