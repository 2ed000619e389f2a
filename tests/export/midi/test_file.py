import numpy as np
import pytest
import symusic
from hypothesis import assume, given

from mimt.export.midi import to_midi
from mimt.music.transcription import Note
from mimt.notation import NotationOptions, notate
from tests.notation.composing import part_of, piece, play
from tests.notation.strategies import unruly_music


def sequence_of(played, options=None):
    return symusic.Score.from_midi(to_midi(played, notate(played, options)))


def test_each_part_has_a_track_with_its_program_at_sounding_pitch():
    played = piece(play("clarinet", "C4:4"), play("bass", "E1:4"), play("drums", "38:4"))
    tracks = sequence_of(played, NotationOptions(transpose=2)).tracks
    assert [(t.name, t.program, t.is_drum, t.notes[0].pitch) for t in tracks] == [
        ("clarinet", 71, False, 62), ("bass", 33, False, 30), ("drums", 0, True, 38),
    ]  # fmt: skip


def test_the_files_bar_lines_and_tempo_are_the_scores():
    played = piece(
        play("oboe", "-:1 C5:1 D5:2 E5:2", tempo=80), tempo=80, meter="6/8", key="D minor"
    )
    sequence = sequence_of(played)
    assert [note.time for note in sequence.tracks[0].notes][1:] == list(
        sequence.get_downbeats()[-2:]
    )
    assert sequence.tempos[-1].qpm == pytest.approx(120)
    assert (sequence.key_signatures[0].key, sequence.key_signatures[0].tonality) == (-1, 1)


@given(unruly_music)
def test_notes_sound_when_they_were_played(music):
    played, options = music
    score = notate(played, options)
    paces = np.diff(score.timeline.seconds) / np.diff(np.array(score.timeline.positions, float))
    assume(paces.max() < 4 * 10)  # MIDI has no tempo below 3.6 quarter notes a minute
    tracks = {track.name: track for track in sequence_of(played, options).to("second").tracks}
    for part in played.parts:
        shift = 0 if part.family == "drums" else options.transpose
        written = np.array([(note.time, note.pitch - shift) for note in tracks[part.name].notes])
        heard = np.array([(note.onset, note.pitch) for note in part.notes])
        is_same = np.abs(written[:, None] - heard).max(axis=2) < 0.02
        assert is_same.any(axis=0).all() and is_same.any(axis=1).all()


def test_a_pitch_is_never_struck_while_it_sounds():
    notes = [Note(1, 2.2, 60), Note(1, 1.3, 60), Note(1.6, 2.8, 60), Note(1.6, 2.8, 64)]
    (track,) = sequence_of(piece(part_of("piano", notes))).to("second").tracks
    written = sorted((note.time, note.end, note.pitch) for note in track.notes)
    assert np.allclose(written, [(1, 1.6, 60), (1.6, 2.8, 60), (1.6, 2.8, 64)], atol=0.01)
