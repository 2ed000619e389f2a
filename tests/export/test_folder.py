import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from mimt.export import export
from mimt.export.lilypond import pdf
from mimt.export.text import file_stems
from mimt.notation import NotationOptions, notate
from tests.notation.composing import piece, play

DUO = piece(play("vocals", "E4:2 G4:2"), play("bass", "C2:4"), title="Duo", key="C major")
needs_lilypond = pytest.mark.skipif(not pdf.find_lilypond(), reason="LilyPond is not installed")


def write(played, folder, options=None, *, formats):
    return export(played, notate(played, options), folder, formats=formats)


def listing(folder):
    return sorted(path.name for path in folder.glob("[!.]*") if path.suffix != ".json")


@needs_lilypond
def test_titles_and_names_stay_text_on_the_chosen_paper(tmp_path):
    title, name = r'Say "hi" \n #(exit 1) $x %{ <b>&', r"../Zoë's \markup }"
    singer = replace(DUO.parts[0], name=name)
    played = replace(DUO, title=title, parts=(singer, DUO.parts[1]))
    result = write(played, tmp_path, NotationOptions(paper="letter"), formats=["pdf"])
    assert result.warnings == ()
    assert listing(tmp_path) == ["Zoë's -markup }.pdf", "bass.pdf", "score.pdf"]
    for path in (result.files[1], tmp_path / "score.pdf"):
        (page,) = PdfReader(path).pages
        text = "".join(page.extract_text().split())
        assert title.replace(" ", "") in text and name.replace(" ", "") in text
        assert (page.mediabox.width, page.mediabox.height) == (612, 792)


@needs_lilypond
def test_a_chinese_title_is_printed_or_reported(tmp_path):
    played = replace(DUO, title="月亮", parts=DUO.parts[:1])
    result = write(played, tmp_path, formats=["pdf", "ly"])
    assert 'title = "月亮"' in (tmp_path / "vocals.ly").read_text(encoding="utf-8")
    is_printed = "月" in PdfReader(tmp_path / "vocals.pdf").pages[0].extract_text()
    assert is_printed != any("install a font" in warning for warning in result.warnings)


def test_without_lilypond_the_other_formats_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "find_lilypond", lambda: None)
    (warning,) = write(DUO, tmp_path, formats=["pdf", "ly", "midi"]).warnings
    assert "pip install lilypond" in warning
    assert listing(tmp_path) == ["bass.ly", "score.ly", "score.mid", "vocals.ly"]


def test_a_lilypond_that_cannot_run_costs_only_the_pdfs(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "find_lilypond", lambda: str(tmp_path / "gone"))
    (warning,) = write(DUO, tmp_path, formats=["pdf", "midi"]).warnings
    assert "could not make vocals.pdf, bass.pdf, score.pdf" in warning
    assert listing(tmp_path) == ["score.mid"]


def test_a_part_that_is_gone_is_cleared_away_unless_it_was_edited(tmp_path):
    trio = replace(DUO, parts=(*DUO.parts, play("drums", "36:4")))
    write(trio, tmp_path, formats=["ly"])
    (tmp_path / "drums.ly").write_text("% my own")
    (warning,) = write(replace(DUO, parts=DUO.parts[:1]), tmp_path, formats=["ly"]).warnings
    assert warning.startswith("removed") and warning.endswith(": bass.ly")
    assert listing(tmp_path) == ["drums.ly", "score.ly", "vocals.ly"]


@given(st.lists(st.text(max_size=200) | st.sampled_from(["Score", "bass", "BASS", "nul", ".."])))
def test_file_names_are_distinct_and_stay_in_the_folder(names):
    stems = file_stems(names, reserved=["score"])
    assert len({"score", *(stem.casefold() for stem in stems)}) == len(names) + 1
    for stem in stems:
        assert re.fullmatch(r"[^./\\\0][^/\\\0]*", stem) and len(stem.encode()) < 200
        assert stem.lower() != "nul"
