import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError, Note, Part, Transcription
from mimt.music.transcription import Chord, Direction, Section, Syllable, Word
from mimt.storage.checks import checked
from mimt.storage.limits import MAX_NOTES
from mimt.storage.transcription_file import (
    is_corrected,
    load_transcription,
    save_keeping_corrections,
    save_transcription,
)
from tests.synthesis import duet

NOTES = st.builds(
    lambda onset, length, *rest: Note(onset, onset + length, *rest),
    *(st.floats(0, 600), st.floats(0.001, 9), st.integers(0, 127), st.integers(1, 127)),
    st.floats(0, 1),
)
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=4,
)


@pytest.fixture
def path(tmp_path):
    save_keeping_corrections(duet(), tmp_path / "transcription.json")
    return tmp_path / "transcription.json"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1), encoding="utf-8")


def test_the_file_has_the_promised_fields(path):
    content = json.loads(path.read_text())
    summary = {name: content[name] for name in ("format", "tempo", "meter", "key", "tuning")}
    assert summary == {"format": 2, "tempo": 120, "meter": "4/4", "key": "C major", "tuning": 440}
    assert (content["beats"][:3], content["downbeats"][:2]) == ([0, 0.5, 1], [0, 2])
    assert content["sections"] == content["lyrics"] == []
    bass = content["parts"][1]
    assert list(bass) == ["name", "family", "notes"]
    assert (bass["name"], bass["family"]) == ("bass", "bass")
    assert bass["notes"][1] == {
        "onset": 1,
        "offset": 1.9,
        "pitch": 36,
        "velocity": 80,
        "confidence": 1,
    }


@given(st.lists(NOTES, max_size=5), st.text())
def test_what_is_saved_is_read_back(tmp_path, notes, title):
    saved = Transcription(parts=(Part("piano", "piano", tuple(notes)),), title=title)
    save_keeping_corrections(saved, tmp_path / "a.json")
    assert load_transcription(tmp_path / "a.json") == checked(saved)
    assert not is_corrected(tmp_path / "a.json")


def test_every_later_field_is_read_back_also_where_it_is_zero(path):
    note = Note(0.1, 1, 60, marks=("slide",), bend=1, written_onset=0, written_beats=2, string=3)
    pedal, word = (Direction(0, 1, "pedal"),), (Syllable(0, "ta"), Syllable(0.5, "ble"))
    saved = Transcription(
        parts=(Part("Jo", "guitar", (note,), pedal, "guitar", "drop-d", capo=0),),
        chords=(Chord(0, 1, 0, "maj", is_fixed=True),),
        sections=(Section(0, 1, "A", "Chorus"),),
        lyrics=(Word(0, 1, "table,", 1, word),),
        directions=(Direction(0, 1, "fermata"),),
        voted=True,
    )
    save_transcription(saved, path)
    assert load_transcription(path) == saved


def test_words_and_sections_are_put_in_order_and_on_one_line():
    stale = (Syllable(1, "win"), Syllable(1.5, "dow"))
    words = (Word(1, 2, "widow", 0, stale), Word(3, 4, " "), Word(0, 1, "a\nb\x1b"))
    sections = (Section(4, 8, "B\t", ""), Section(0, 4, "A", "Verse\n1"))
    read = checked(replace(duet(), lyrics=words, sections=sections))
    assert read.lyrics == (Word(0, 1, "a b"), Word(1, 2, "widow"))
    assert read.sections == (Section(0, 4, "A", "Verse 1"), Section(4, 8, "B"))


def test_numpy_numbers_are_saved_as_numbers(path):
    note = Note(np.float32(0.5), np.float64(1), np.int8(60))
    save_transcription(Transcription(parts=(Part("bass", "bass", (note,)),)), path)
    assert load_transcription(path).parts[0].notes == (Note(0.5, 1, 60),)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_only_saved_again_on_windows_reads_the_same_and_is_no_correction(path, encoding):
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert load_transcription(path) == duet()
    assert not is_corrected(path)


def test_typed_values_get_their_standard_spelling(path):
    edit(path, '"C major"', '"f#m"')
    edit(path, '"4/4"', '" 6 / 8 "')
    edit(path, '"family": "bass"', '"family": "Bass "')
    read = load_transcription(path)
    assert (read.key, read.meter, read.parts[1].family) == ("F# minor", "6/8", "bass")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"tempo"', '"tmepo"', "unknown key 'tmepo'; did you mean 'tempo'"),
        ('"pitch"', '"pich"', r"'pich' in parts\[0\].notes\[0\]; did you mean 'pitch'"),
        ('"format": 2', '"format": 3', "format 3 is newer than this mimt reads"),
        ('"tempo": 120.0', '"tempo": 120.0, "tempo": 60', "'tempo' is given twice"),
        ('"tempo": 120.0', '"tempo": "fast"', "tempo must be a valid number, not 'fast'"),
        ('"tempo": 120.0', '"tempo": NaN', "tempo must be a finite number"),
        ('"tempo": 120.0', '"tempo": 0', "tempo must be from 5 to 2000"),
        ('"tempo": 120.0', '// slower\n"tempo": 90', "line 4, column 3: JSON has no comments"),
        ('"C major"', "“C major”", "use straight double quotes"),
        ('"C major"', '"H major"', "'H major' is not a key"),
        ("1.0}\n", "1.0},\n", "remove the comma before ]"),
        ('"pitch": 60', '"pitch": 600', r"notes\[0\].pitch must be from 0 to 127, not 600"),
        ('"pitch": 60', '"pitch": true', r"notes\[0\].pitch cannot be true or false"),
        ('"offset": 0.45', '"offset": 0', "must be later than its onset"),
        ('"name": "bass"', '"name": "Vocals"', "two parts are named"),
        ('"downbeats": [0.0', '"downbeats": [0.25', "the downbeat at 0.25 s is not a beat"),
        ('"offset": 0.45', '"offset": 450000', "must be seconds"),
        ('"pitch": 60', '"pitch": 60, "bend": 99', r"notes\[0\].bend must be from -24 to 24"),
        ('"pitch": 60', '"pitch": 60, "string": 0', "string must be from 1 to 12"),
        ('"pitch": 60', '"pitch": 60, "written_beats": 0', "written_beats must be above 0"),
        ('"pitch": 60', '"pitch": 60, "written_onset": 1e9', "written_onset must be from"),
        ('"pitch": 60', '"pitch": 60, "marks": ["loud"]', r"marks\[0\] must be 'slide'"),
        ('"name": "bass"', '"name": "bass", "capo": 30', "capo must be from 0 to 12"),
        ('"name": "bass"', '"name": "bass", "instrument": "kazoo"', "instrument: 'kazoo'"),
        ('"sections": [', '"sections": [{"onset": 0, "offset": 1, "label": " "}', "is empty"),
        ('"lyrics": [', '"lyrics": [{"onset": 2, "offset": 1, "text": "a"}', "offset must be"),
    ],
)
def test_a_bad_edit_is_named_with_its_place(path, old, new, message):
    edit(path, old, new)
    with pytest.raises(MimtError, match=f"transcription.json: .*{message}"):
        load_transcription(path)


@given(st.data())
def test_any_value_anywhere_gives_a_transcription_or_one_line(path, data):
    content = json.loads(path.read_text())
    part = content["parts"][0]
    owner = data.draw(st.sampled_from([content, part, part["notes"][0]]))
    owner[data.draw(st.sampled_from(list(owner)))] = data.draw(JSON_VALUES)
    (edited := path.with_name("edited.json")).write_text(json.dumps(content))
    try:
        read = load_transcription(edited)
    except MimtError as error:
        assert str(error).startswith(f"{edited}: ") and "\n" not in str(error)
    else:
        assert checked(read) == read


@given(st.binary(max_size=40))
def test_any_bytes_give_a_plain_error(path, content):
    path.write_bytes(content)
    with pytest.raises(MimtError):
        load_transcription(path)


def test_too_many_notes_are_refused():
    flood = Transcription(parts=(Part("piano", "piano", (Note(0, 1, 60),) * (MAX_NOTES + 1)),))
    with pytest.raises(MimtError, match="more than the limit of 500,000 notes"):
        checked(flood)


def test_a_huge_file_is_refused_unread(path):
    with path.open("ab") as file:
        file.truncate(300_000_000)
    with pytest.raises(MimtError, match="larger than the limit"):
        load_transcription(path)


def test_a_file_as_mimt_left_it_is_replaced_without_a_copy(path):
    assert save_keeping_corrections(replace(duet(), key="A minor"), path) == ()
    assert list(path.parent.iterdir()) == [path]
    assert load_transcription(path).key == "A minor"


def test_each_correction_is_kept_even_if_it_is_not_valid(path):
    for key, name in (('"F major"', "corrected"), ("F major", "corrected-2")):
        edit(path, '"C major"', key)
        corrected = path.read_bytes()
        (warning,) = save_keeping_corrections(duet(), path)
        assert f"transcription.{name}.json" in warning
        assert path.with_name(f"transcription.{name}.json").read_bytes() == corrected


def test_corrections_saved_over_themselves_still_count_as_the_users(path):
    edit(path, '"C major"', '"F major"')
    assert save_keeping_corrections(load_transcription(path), path) == ()
    assert is_corrected(path)


def test_a_transcription_that_is_not_valid_leaves_the_old_file(path):
    with pytest.raises(MimtError, match="not a meter"):
        save_transcription(replace(duet(), meter="waltz"), path)
    assert load_transcription(path) == duet()
