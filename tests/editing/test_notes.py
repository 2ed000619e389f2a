"""An edit is final: the note is written just so, and no other note changes."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from mimt import MimtError, Note
from mimt.editing.notes import with_notes
from mimt.editing.renotating import renotated
from mimt.export.lilypond.pdf import find_lilypond
from mimt.notation import NotationOptions, notate
from mimt.notation.editions import EditionOptions, score_edition
from tests.editing.songs import held, loose_band, part_of, song_of, written
from tests.export.readers import assert_same_notes, read_by_lilypond

PITCHES = {
    "vocals": range(58, 76),
    "guitar": range(45, 70),
    "piano": range(40, 80),
    "drums": (36, 38, 42, 45, 49),
}


def as_written(name, note):
    beats = note.written_beats and Fraction(round(24 * note.written_beats), 24)
    return name, Fraction(round(48 * note.written_onset), 24), beats, note.pitch


def strings(score):
    tab = next(part for part in score.parts if part.name == "guitar").staves[-1]
    return {(h.note.onset, h.note.pitch): h.fret.string for e in tab.events for h in e.heads}


def random_edit(chance, song):
    """Return the part, the note to remove if any, and the note to add if any, as it should read."""
    name = chance.choice(list(PITCHES))
    old = chance.choice(part_of(song, name).notes)
    _, beat, beats, pitch = as_written(name, old)
    kind = chance.choice(["add", "delete", "move", "resize", "transpose"])
    if kind == "delete":
        return name, old, None
    if kind in ("add", "move"):
        beat = chance.randrange(22) + Fraction(chance.choice([0, 3, 4, 6, 8, 9]), 12)
    if kind in ("add", "resize") and beats:
        beats = Fraction(chance.choice([3, 4, 6, 9, 12, 18, 24, 30, 60]), 12)
    if kind in ("add", "transpose"):
        pitch = chance.choice(PITCHES[name])
    return name, None if kind == "add" else old, (name, beat, beats, pitch)


def edited_at_random(seed, count):
    """Yield the song before and after each edit, the removed note, and all that should be read."""
    chance, played = random.Random(seed), loose_band(seed)
    song, expected = held(played), written(played)
    for _ in range(count):
        name, old, new = random_edit(chance, song)
        if new and any(key[:2] == new[:2] and key[3] == new[3] for key in expected):
            continue  # two heads cannot stand in one place
        fresh = []
        if new:
            _, beat, beats, pitch = new
            times = (round(float(at) / 2, 4) for at in (beat, beat + (beats or 0.25)))
            fresh = [Note(*times, pitch)]
            expected = expected + Counter([new])
        if old:
            expected = expected - Counter([as_written(name, old)])
        edited = with_notes(song, {name: [old] if old else []}, {name: fresh})
        yield song, edited, old, expected
        song = edited


@pytest.mark.parametrize("seed", range(4))
def test_a_random_edit_is_written_as_asked_and_changes_no_other_note(seed):
    score = notate(loose_band(seed))
    for song, edited, old, expected in edited_at_random(seed, 12):
        whole = notate(edited)
        assert written(edited, whole) == expected
        others = strings(score)
        others.pop(old and (old.onset, old.pitch), None)
        assert others.items() <= strings(whole).items()
        score = renotated(score, song, edited, NotationOptions()) or whole
        assert written(edited, score) == expected


@pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")
def test_lilypond_is_given_the_same_corrections(tmp_path):
    *_, (_, song, _, expected) = edited_at_random(4, 30)
    options = EditionOptions(repeats=False)
    edition = score_edition(notate(song), replace(song, chords=()), options)
    log, (played,) = read_by_lilypond([edition], tmp_path)
    assert "error" not in log
    wanted = [(beat / 4, beats and beats / 4, pitch) for _, beat, beats, pitch in expected]
    assert_same_notes(played, wanted)


def tune_after(change):
    song = held(song_of(2, vocals=[(beat, 0.9, 60 + beat) for beat in range(8)]))
    old = part_of(song, "vocals").notes[1]
    edited = with_notes(song, {"vocals": [old]}, {"vocals": [change(old)]})
    return next(key[1:] for key in written(edited) if key[3] not in (60, *range(62, 68)))


@pytest.mark.parametrize(
    ("fields", "reads"),
    [
        ({"pitch": 72}, (1, 1, 72)),
        ({"offset": 0.76}, (1, 0.5, 61)),
        ({"onset": 0.76, "offset": 1.21}, (1.5, 1, 61)),
        ({"written_beats": 0.75}, (1, 0.75, 61)),
        ({"written_onset": 0.625}, (1.25, 1, 61)),
    ],
)
def test_a_program_may_change_any_field_of_a_note_that_it_has_read(fields, reads):
    assert tune_after(lambda old: replace(old, **fields)) == reads


def test_a_note_can_be_named_as_it_was_before_it_was_pinned():
    played = song_of(2, vocals=[(0, 1, 60), (1, 1, 62), (2, 1, 64)])
    edited = with_notes(held(played), {"vocals": [played.parts[0].notes[1]]}, {})
    assert set(written(edited)) == {("vocals", 0, 1, 60), ("vocals", 2, 1, 64)}
    with pytest.raises(MimtError, match="has no note 62"):
        with_notes(edited, {"vocals": [played.parts[0].notes[1]]}, {})


def test_an_emptied_part_goes():
    song = held(song_of(2, vocals=[(0, 1, 60)], bass=[(0, 4, 36)]))
    moved = with_notes(song, {"vocals": song.parts[0].notes}, {"trumpet": song.parts[0].notes})
    assert [(part.name, part.family) for part in moved.parts] == [
        ("bass", "bass"),
        ("trumpet", "brass"),
    ]


def test_a_grace_note_moves_with_its_note_and_goes_with_it():
    song = song_of(2, flute=[(0, 1, 72), (1.9, 0.1, 76), (2, 1, 74), (4, 1, 72)])
    notes = list(song.parts[0].notes)
    notes[1] = replace(notes[1], marks=("grace",))
    song = held(replace(song, parts=(replace(song.parts[0], notes=tuple(notes)),)))
    main = song.parts[0].notes[2]

    def graces(fresh):
        score = notate(with_notes(song, {"flute": [main]}, {"flute": fresh}))
        return [(e.onset, len(e.graces)) for e in score.parts[0].staves[0].events if e.heads][1:]

    assert graces([Note(1.5, 2, 74)]) == [(0.75, 1), (0, 0)]
    assert graces([]) == [(0, 0)]


def test_only_the_touched_bars_are_written_again():
    song = held(loose_band(1, bars=12))
    score, old = notate(song), next(n for n in song.parts[0].notes if n.written_onset == 12)
    edited = with_notes(song, {"vocals": [old]}, {"vocals": [replace(old, pitch=71)]})
    again = renotated(score, song, edited, NotationOptions())
    pairs = zip(score.parts[0].staves[0].measures, again.parts[0].staves[0].measures, strict=True)
    assert [index for index, (was, now) in enumerate(pairs) if was is not now] == [5, 6, 7]
    assert all(was is now for was, now in zip(score.parts[1:], again.parts[1:], strict=True))
