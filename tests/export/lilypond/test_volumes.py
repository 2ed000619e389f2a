import re
import subprocess
from unittest import mock

import pytest
from hypothesis import given, settings
from pypdf import PdfReader

from mimt.export.lilypond import volumes
from mimt.export.lilypond.document import to_lilypond
from mimt.export.lilypond.pdf import compile_pdfs, find_lilypond
from mimt.export.lilypond.volumes import volumes_of
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, editions_of
from tests.notation.composing import piece, play
from tests.notation.strategies import unruly_music

WRITTEN_OUT = EditionOptions(repeats=False)


def short_volumes(bars):
    return mock.patch.multiple(volumes, MAX_BARS=bars, VOLUME_BARS=bars, _LEEWAY_BARS=4)


def written_out(played, options=None):
    return editions_of(notate(played, options), played, WRITTEN_OUT)


def test_a_song_is_one_volume_and_a_concert_several():
    song, concert = (written_out(piece(play("bass", "C2:4 " * bars)))[0] for bars in (200, 720))
    assert volumes_of(song) == [song]
    assert [len(volume.bars) for volume in volumes_of(concert)] == 5 * [144]


def test_rests_that_take_no_room_make_no_volume():
    parts = written_out(piece(play("vocals", "C4:4 -:1600 C4:4"), play("bass", "C2:4 " * 402)))
    assert [len(volumes_of(part)) for part in parts[:2]] == [1, 3]


@settings(max_examples=10)
@given(unruly_music)
def test_the_volumes_hold_every_bar_and_chord_once(music):
    for edition in written_out(*music):
        with short_volumes(3):
            cut = volumes_of(edition)
        assert [bar for volume in cut for bar in volume.bars] == list(edition.bars)
        for index, part in enumerate(edition.parts):
            pieces = [(volume.bars, volume.parts[index]) for volume in cut]
            measures = [measure for _, p in pieces for measure in p.staves[0].measures]
            assert measures == list(part.staves[0].measures)
            chords = [(bars[chord.bar], chord.root) for bars, p in pieces for chord in p.symbols]
            assert chords == [(edition.bars[chord.bar], chord.root) for chord in part.symbols]


def test_no_cut_parts_a_repeat():
    played = piece(play("flute", " ".join(f"{60 + n}:1 72:3" for n in [*range(12)] * 2 + [20] * 1)))
    (part, _) = editions_of(notate(played), played, EditionOptions())
    with short_volumes(6):
        for volume in volumes_of(part):
            opened = sum(bar.opens_repeat for bar in volume.bars)
            assert opened == sum(bool(bar.closes_repeat) for bar in volume.bars)
    assert part.bars[11].closes_repeat == 2


def test_a_cut_avoids_a_tie_or_else_leaves_half_of_it_on_each_side():
    tunes = ("C4:16 D4:32 E4:16", "C4:28 D4:4")
    avoidable, drone = (written_out(piece(play("organ", tune, held=1)))[0] for tune in tunes)
    with short_volumes(8):
        assert volumes_of(avoidable)[1].bars[0].number in (5, 13)
        assert "laissezVibrer" not in to_lilypond(avoidable)
    with short_volumes(4):
        first, second = to_lilypond(drone).split("\\bookpart")[1:]
    assert re.findall(r"c'1\S*", first)[-2:] == ["c'1~", r"c'1\laissezVibrer"]
    assert re.findall(r"c'1\S*", second)[:2] == [r"c'1\repeatTie~", "c'1~"]


@pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")
def test_the_volumes_make_one_pdf_whose_pages_and_bars_count_on(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "mimt.export.lilypond.pdf.usable_cores", lambda: 1
    )  # a short source follows
    played = piece(play("vocals", "C4:4"), play("drums", "36:2 38:2 " * 60), title="Concert")
    with short_volumes(20):
        sources = {edition.name: to_lilypond(edition) for edition in written_out(played)[:2]}
    pdfs, warnings = compile_pdfs(sources, lambda done: None)
    assert not warnings
    for name, source in sources.items():
        (tmp_path / f"{name}.ly").write_text(source, encoding="utf-8")
        (tmp_path / f"{name}.pdf").write_bytes(pdfs[name])
    subprocess.run([find_lilypond(), "-s", "-o", "by-hand", "drums.ly"], cwd=tmp_path, check=True)
    for name in ("drums.pdf", "by-hand.pdf"):
        document = PdfReader(tmp_path / name)
        assert document.metadata.title == "Concert"
        pages = [page.extract_text() for page in document.pages]
        assert [page.count("Concert") for page in pages] == [1, 0, 0]
        assert [re.search(r"\d", page)[0] for page in pages[1:]] == ["2", "3"]
        assert [bool(re.search(r"\b5\d\b", page)) for page in pages] == [False, False, True]
    assert len(PdfReader(tmp_path / "vocals.pdf").pages) == 1
