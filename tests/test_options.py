import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mimt
from mimt import MimtError
from mimt.music.signatures import Key, Meter
from mimt.options import OPTIONS, resolve_options
from mimt.runtime.bundled import CONFIGS

FLAGS = (CONFIGS / "transcribe.toml").read_text().partition("[detectors.")[0]
KEYS = set(re.findall(r"(?m)^(?:# )?(\w+) = ", FLAGS))


@pytest.fixture
def config(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "band.toml").write_bytes(text.encode(encoding))
        return tmp_path / "band.toml"

    return write


@pytest.mark.parametrize(
    ("typed", "key"),
    [("f#m", Key(3, "minor")), ("Bb", Key(-2, "major")), ("B♭ Major", Key(-2, "major"))],
)
def test_keys_are_read_as_people_type_them(typed, key):
    assert resolve_options({"key": typed}).key == key


@pytest.mark.parametrize(
    "typed", ["Guitar, Bass", ["guitar", "BASS"], ["guitar,", "bass guitar;guitar"]]
)
def test_instruments_are_read_as_people_type_them(typed):
    instruments = resolve_options({"instruments": typed}).instruments
    assert [instrument.name for instrument in instruments] == ["guitar", "bass"]


@pytest.mark.parametrize(
    ("typed", "seconds"), [("90", 90), (90.5, 90.5), ("1:30", 90), ("1:00:01.5", 3601.5)]
)
def test_a_time_is_seconds_or_a_clock_reading(typed, seconds):
    assert resolve_options({"start": typed}).start == seconds


def test_formats_may_be_named_by_their_extensions():
    assert resolve_options({"formats": "PDF, mid,xml,json"}).formats == ("pdf", "midi", "musicxml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_what_is_typed_beats_the_config_which_beats_the_defaults(config, encoding):
    text = 'meter = "6/8"\r\ntempo = 60\r\nguitar-tuning = "Drop D"\r\nend = 00:01:30\r\n'
    options = resolve_options({"tempo": 80, "meter": None}, config(text, encoding))
    assert (options.rhythm.tempo, options.rhythm.meter, options.end) == (80, Meter(6, 8), 90)
    assert (options.notation.guitar_tuning, options.notation.paper) == ("Drop D", "a4")


def test_a_detector_in_a_config_is_found_beside_it(config, tmp_path):
    (tmp_path / "mine.onnx").touch()
    options = resolve_options({}, config('detector = "mine.onnx"'))
    assert options.detector == str(tmp_path / "mine.onnx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tempi = 90", "unknown key 'tempi'; did you mean 'tempo'"),
        ("format = 2", "format 2 is newer"),
        ("meter = 6/8", "not valid TOML.*line 1"),
        ("tempo = true", "tempo cannot be true or false"),
        ("tempo = 1000", "tempo must be from 20 to 400"),
        ("tuning = 44", "must be from 380 to 500"),
        ("start = 9\nend = 3", r"end \(3 s\) must be after start"),
        ("downbeat = -1", "at 0 s or later"),
        ('meter = "2/4@soon"', "needs the time of its bar"),
        ('part_as = "sax"', "must name a part and an instrument"),
        ('transpose = 2\ntranspose_to = "C"', "not both"),
        ("jobs = 0", "jobs must be 1 or more"),
        ("capo = 40", "capo must be"),
        ('instruments = "gitar"', "did you mean guitar"),
        ('formats = ["docx"]', "'docx' is not a format; use pdf"),
        ('beats = "tapping"', "'tapping' is not a beat tracker; use "),
        ('detector = "gone.onnx"', "is not a detector"),
        ('meter_method = "a"\nmeter-method = "b"', "given twice"),
    ],
)
def test_a_bad_config_is_named_with_the_cause(config, text, message):
    with pytest.raises(MimtError, match=f"band.toml: .*{message}"):
        resolve_options({}, config(text))


@given(
    st.sampled_from(sorted(KEYS - {"format"})),
    st.one_of(st.text(max_size=8), st.integers(), st.floats(), st.lists(st.text(max_size=3))),
)
def test_any_value_is_taken_or_refused_plainly(name, value):
    try:
        options = resolve_options({name: value})
    except MimtError as error:
        assert str(error) and "\n" not in str(error)
    else:
        assert pickle.loads(pickle.dumps(options)) == options  # as a worker gets them


def test_the_shipped_config_shows_every_option():
    assert KEYS - {"format"} == set(OPTIONS)


def test_an_odd_bar_is_given_with_its_time():
    assert OPTIONS["meter"].checked(["3/4", "2/4@1:12", "4/4", "5/4@9.5"]) == (
        Meter(4, 4),
        ((9.5, Meter(5, 4)), (72, Meter(2, 4))),
    )


def test_an_unknown_keyword_is_a_type_error(tmp_path):
    with pytest.raises(TypeError, match="capo"):
        mimt.transcribe(tmp_path / "song.mid", capo=2)
