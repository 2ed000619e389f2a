import io
import re
from dataclasses import replace
from itertools import accumulate

import pytest
from pypdf import PdfReader

from mimt.export.lilypond.document import to_lilypond
from mimt.export.lilypond.pdf import compile_pdfs, find_lilypond
from mimt.export.musicxml.attributes import attributes_of
from mimt.music.signatures import Meter
from mimt.music.transcription import Direction, MeterChange, Word
from mimt.notation.editions.layout.pages import pages_of
from tests.notation.composing import piece, play
from tests.notation.editions.songs import at, bars_of, bass_part, chords_of, documents, sections_of

HOSTILE = ['"hi"', r"a\b", "#(exit)", "$x", "%{", "}", "x~y", "a_b", "3", "{0}", "λόγος"]
G = "G2+B2+D3+G3+B3+G4"


def marked(part, marks, *directions):
    notes = [replace(note, **marks.get(index, {})) for index, note in enumerate(part.notes)]
    return replace(part, notes=tuple(notes), directions=directions)


def with_technique():
    guitar = play("guitar", "E2:1 E2:1 D4:1 G4:1/2 A4:1/2 A4:1 C5:1 E5:2 " + "A4:1/5 " * 5, held=1)
    marks = {0: "palm-mute", 1: "palm-mute", 4: "hammer-on", 6: "slide", 7: "vibrato"}
    return marked(guitar, {2: {"bend": 2}} | {n: {"marks": (mark,)} for n, mark in marks.items()})


def with_endings(first, second):
    """Return a part whose four bars are played twice, with last bars of so many beats."""
    lengths = [4, 4, 4, first, 4, 4, 4, second, 4, 4]
    line = f"{bars_of('abc')} {'E2:1 ' * first} {bars_of('abc')} {'A2:1 ' * second} {bars_of('de')}"
    played = piece(play("bass", line))
    downbeats = tuple(played.beats[beat] for beat in accumulate(lengths[:-1], initial=0))
    changes = tuple(MeterChange(time, f"{n}/4") for time, n in zip(downbeats, lengths, strict=True))
    return documents(replace(played, downbeats=downbeats, meter_changes=changes))["bass"]


@pytest.fixture(scope="module")
def printed():
    """The editions and the text of their pages, from one run of LilyPond."""
    if not find_lilypond():
        pytest.skip("LilyPond is not installed")
    singer = play("vocals", "C4:1 " * len(HOSTILE))
    words = (Word(n.onset, n.offset, text) for n, text in zip(singer.notes, HOSTILE, strict=True))
    strum = piece(play("guitar", f"{G}:1 " * 12), chords=chords_of([7, 7, 7]))
    editions = {
        "words": documents(piece(singer, lyrics=tuple(words)))["lead-sheet"],
        "form": bass_part("abababab cdef ghijk cdef lmnop cdef abababab", "A8 B22 A8"),
        "tab": documents(piece(with_technique()), staves="tab")["guitar"],
        "strum": documents(strum, {"transpose": 2, "capo": 2})["guitar"],
        "chart": documents(
            piece(
                play("bass", "C2:4 " * 120), chords=chords_of([n * n // 7 % 12 for n in range(120)])
            ),
            editions=("chart",),
        )["chart"],
    }
    sources = {name: to_lilypond(edition) for name, edition in editions.items()}
    pdfs, warnings = compile_pdfs(sources, lambda done: None)
    assert not warnings
    pages = {name: PdfReader(io.BytesIO(pdf)).pages for name, pdf in pdfs.items()}
    return editions, {
        n: ["".join(p.extract_text().split()) for p in own] for n, own in pages.items()
    }


def test_words_stay_text(printed):
    (page,) = printed[1]["words"]
    assert [word for word in HOSTILE if word not in page] == []


def test_the_form_is_on_the_page(printed):
    (page,) = printed[1]["form"]
    assert (
        all(text in page for text in ("4×", "A2", "asA", "8bars"))
        and page.replace("ﬀ", "ff").count("Riff1") >= 3
    )


def test_technique_and_transposition_are_on_the_page(printed):
    assert all(text in printed[1]["tab"][0] for text in ("P.M.", "full", "H"))
    assert "Transposedup2semitones" in printed[1]["strum"][0]


def test_the_pages_are_as_many_as_the_edition_planned(printed):
    editions, pages = printed
    assert {name: pages_of(edition) for name, edition in editions.items()} == dict.fromkeys(
        pages, 1
    )
    assert all(len(own) == 1 for own in pages.values())


@pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")
def test_an_ending_may_have_a_meter_of_its_own():
    editions = {beats: with_endings(*beats) for beats in [(4, 2), (2, 4), (2, 2), (3, 5)]}
    for beats, edition in editions.items():
        assert tuple(bar.meter.numerator for bar in edition.bars if bar.ending) == beats
    sources = {str(beats): to_lilypond(edition) for beats, edition in editions.items()}
    pdfs, warnings = compile_pdfs(sources, lambda done: None)
    assert len(pdfs) == len(sources) and not warnings


@pytest.mark.parametrize(
    ("endings", "stated"),
    [((4, 4), "4"), ((4, 2), "4 2 4"), ((2, 4), "4 2 4"), ((2, 2), "4 2 2 4")],
)
def test_an_ending_states_its_meter_unless_every_way_to_it_is_in_that_meter(endings, stated):
    assert re.findall(r"\\time (\d)", to_lilypond(with_endings(*endings))) == stated.split()


def test_a_repeat_states_again_what_changes_within_it():
    edition = bass_part("ef abcd abcd e")
    (part,), opening = edition.parts, [bar.opens_repeat for bar in edition.bars].index(True)
    closing = next(index for index, bar in enumerate(edition.bars) if bar.closes_repeat)

    def from_closing(values, **changes):
        return (*values[:closing], *(replace(value, **changes) for value in values[closing:]))

    staff = replace(part.staves[0], measures=from_closing(part.staves[0].measures, clef="tenor"))
    part = replace(part, staves=(staff,), keys=from_closing(part.keys, fifths=5))
    changed = replace(edition, parts=(part,), bars=from_closing(edition.bars, meter=Meter(2, 2)))
    number = edition.bars[opening].number
    for each, is_stated in ((edition, False), (changed, True)):
        lines = "".join(re.findall(rf".* % {number}\n", to_lilypond(each)))
        assert [sign in lines for sign in (r"\time", r"\key", "forceClef")] == [is_stated] * 3
        attributes = attributes_of(each.parts[0], each, opening)
        assert [bool(attributes.findall(tag)) for tag in ("time", "key", "clef")] == [is_stated] * 3


def test_a_line_that_a_repeat_sign_cuts_is_ended_before_it():
    piano = play("piano", bars_of("abcd abcd e", (72, 74, 76)), held=1)
    played = piece(marked(piano, {}, *(Direction(at(n), at(n + 1), "pedal") for n in range(9))))
    source = to_lilypond(documents(played)["piano"])
    assert r"\repeat volta 2" in source
    assert re.findall(r"\\sustain(On|Off)", source) == ["On", "Off"] * 5


def test_a_strums_repeat_signs_leave_the_tablature_empty():
    guitar = play("guitar", f"{G}:1 " * 12 + "G2:1 B2:1 D3:2")
    played = piece(guitar, chords=chords_of([7] * 4))
    notes, tab = to_lilypond(documents(played, staves="both")["guitar"]).split(r"\new TabStaff")
    assert r"\repeat percent 3" in notes and r"\repeat percent" not in tab


def test_bars_are_numbered_as_they_are_played():
    played = piece(play("bass", bars_of("abababab cd")), sections=sections_of("A8 B2"))
    assert re.findall(r"currentBarNumber = (\d+)", to_lilypond(documents(played)["bass"])) == ["9"]
