import contextlib
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError
from mimt.evaluation.figures.sheets import align, sheet_figures
from mimt.evaluation.sheets import Sheet, read_sheet

BACKUP = "<backup><duration>4</duration></backup>"


def note(name, length, extra=""):
    alter = {"#": 1, "b": -1}.get(name[1], 0)
    pitch = f"<step>{name[0]}</step><alter>{alter}</alter><octave>{name[-1]}</octave>"
    return f"<note>{extra}<pitch>{pitch}</pitch><duration>{length}</duration></note>"


def musicxml(*bars, divisions=1, beats=4):
    time = f"<time><beats>{beats}</beats><beat-type>4</beat-type></time>"
    opening = f"<divisions>{divisions}</divisions><key><fifths>1</fifths></key>{time}"
    bars = (f"<attributes>{opening}</attributes>{bars[0]}", *bars[1:])
    measures = "".join(f"<measure>{bar}</measure>" for bar in bars)
    return f"<score-partwise><part>{measures}</part></score-partwise>"


BARS = (
    note("G4", 2) + note("B4", 2, "<chord/>") + note("F#4", 2) + BACKUP
    + note("G2", 4, "<staff>2</staff>"),
    note("F#4", 1, '<tie type="stop"/>') + note("D5", 3),
)  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.musicxml").write_text(text, encoding="utf-8")
        return read_sheet(tmp_path / "a.musicxml")

    return read


def distance(truth, estimate):
    return sheet_figures(truth, estimate, align(truth, estimate))


def test_chords_voices_and_ties_are_read_as_struck_notes(read):
    sheet = read(musicxml(*BARS))
    assert [(n.onset, n.pitch, n.staff, n.on_bar_line) for n in sheet.notes] == [
        (0, 43, 2, True), (0, 67, 1, True), (0, 71, 1, True), (2, 66, 1, False), (5, 74, 1, False),
    ]  # fmt: skip
    assert (sheet.symbols, sheet.time_signature, sheet.fifths) == (6, ("4", "4"), 1)


def test_a_compressed_score_reads_the_same(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.mxl", "w") as archive:
        listing = '<container><rootfiles><rootfile full-path="s.xml"/></rootfiles></container>'
        archive.writestr("META-INF/container.xml", listing)
        archive.writestr("s.xml", musicxml(*BARS))
    assert read_sheet(tmp_path / "a.mxl") == read(musicxml(*BARS))


def test_halved_note_values_cost_only_the_time_signature(read):
    figures = distance(read(musicxml(*BARS)), read(musicxml(*BARS, divisions=2, beats=2)))
    assert figures.pop("time_signature") == 0
    assert set(figures.values()) == {1}


def test_each_fault_lowers_its_own_figure(read):
    first = note("G2", 2) + note("G4", 2, "<chord/>") + note("B4", 2, "<chord/>") + note("Gb4", 2)
    assert distance(read(musicxml(*BARS)), read(musicxml(first, note("D5", 4)))) == pytest.approx(
        {"rhythm": 3 / 4, "barlines": 6 / 7, "staff": 4 / 5, "spelling": 4 / 5, "clutter": 5 / 6}
        | {"time_signature": 1, "signature": 1}
    )


def test_an_empty_page_scores_zero(read):
    assert set(distance(read(musicxml(*BARS)), Sheet()).values()) == {0}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "not valid MusicXML"), ("<html/>", "not <html>"), ("PK, and no more", "truncated")],
)
def test_a_bad_score_is_named_with_the_cause(read, text, cause):
    with pytest.raises(MimtError, match=f"a.musicxml: .*{cause}"):
        read(text)


@given(
    st.sampled_from([">1<", ">2<", ">4<", ">G<"]),
    st.sampled_from(["", "0", "-1", "nan", "inf", "1e999999999", "0.1", "x"]),
    st.integers(1, 3),
)
def test_any_value_gives_a_sheet_or_a_plain_error(read, old, new, count):
    with contextlib.suppress(MimtError):
        assert read(musicxml(*BARS).replace(old, f">{new}<", count)).symbols == 6
