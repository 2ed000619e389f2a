"""The engraved sheets and the spectrogram put things where they belong."""

import io
import re
from dataclasses import replace
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
from PIL import Image

from mimt import Note, Part
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, part_edition
from mimt.web.screen.engraving import engrave_sheet
from mimt.web.screen.sheets import cut_into_sheets
from mimt.web.sound.playback_copy import write_playback_copy
from mimt.web.sound.spectrogram import FRAMES_PER_SECOND, PITCHES, ROWS_PER_SEMITONE, draw_tile
from tests.editing.songs import song_of
from tests.synthesis import RATE, duet, wave_bytes

WIDTH = 700


def flute_score(notes, name="flute"):
    beats = tuple(beat / 2 for beat in range(121))
    parts = (Part(name, "flute", tuple(notes)),)
    song = replace(duet(), parts=parts, beats=beats, downbeats=beats[::4])
    return part_edition(notate(song), song, EditionOptions(repeats=False), name)


def engraved(score):
    return [engrave_sheet(score, sheet, WIDTH) for sheet in cut_into_sheets(score, WIDTH)]


def having_class(sheet, name):
    return [g for g in fromstring(sheet.svg).iter() if name in g.get("class", "").split()]


def test_each_note_is_drawn_once_at_its_place_across_a_pickup_and_a_long_rest():
    onsets = [beat / 2 for beat in (*range(3, 24), *range(48, 100))]
    sheets = engraved(flute_score(Note(t, t + 0.5, 72) for t in onsets))
    assert len(sheets) > 2
    places = []
    for sheet in sheets:
        assert [bar.element for bar in sheet.bars] == [
            g.get("id") for g in having_class(sheet, "measure")
        ]
        notes = {g.get("id") for g in having_class(sheet, "note")}
        places += [(m.at, m.pitch) for bar in sheet.bars for m in bar.marks if m.element in notes]
    assert places == [(0, 72), *((onset / 2, 72) for onset in onsets[1:])]
    assert (6, 12) in [(bar.start, bar.end) for sheet in sheets for bar in sheet.bars]
    assert [len(having_class(sheet, "meterSig")) for sheet in sheets[:3]] == [1, 0, 0]


def test_a_tie_from_one_sheet_to_the_next_shows_on_both():
    score = flute_score([Note(0, 1, 74), *(Note(t, t + 2, 72) for t in range(1, 50, 2))])
    middle = engraved(score)[1]
    assert len(having_class(middle, "tie")) == len(middle.bars) + len(
        having_class(middle, "system")
    )


def test_a_repeat_sign_over_two_staves_has_room():
    riffs = [(40, 43, 45, 47), (52, 50, 47, 45), (52, 50, 47, 45), (57, 55, 52, 50)]
    song = song_of(
        4, guitar=[(beat, 1, pitch) for beat, pitch in enumerate(np.ravel(riffs).tolist())]
    )
    edition = part_edition(notate(song), song, EditionOptions(staves="both"), "guitar")
    (sheet,) = cut_into_sheets(edition, 2000)
    drawing = fromstring(engrave_sheet(edition, sheet, 2000).svg)
    assert len(drawing.findall(".//*[@id='bar-2']//*[@class='mRpt']")) == 2

    def width(bar):
        line = drawing.find(f".//*[@id='bar-{bar}']/*[@class='staff']/{{*}}path").get("d")
        left, _, right, _ = map(int, re.findall(r"\d+", line))
        return right - left

    assert width(2) > width(1) / 2


def test_a_parts_name_stays_text():
    name = "<script>&"
    score = flute_score([Note(0, 2, 72)], name)
    drawing = fromstring(engraved(replace(score, parts=score.parts * 2, names_staves=True))[0].svg)
    assert name in drawing.itertext()
    assert not [element for element in drawing.iter() if "script" in element.tag]


@pytest.mark.parametrize(("pitch", "tuning"), [(33, 440), (60, 440), (93, 427)])
def test_a_tone_is_brightest_in_its_own_row_at_its_own_time(tmp_path, pitch, tuning):
    time = np.arange(14 * RATE) / RATE
    tone = np.sin(2 * np.pi * tuning * 2 ** ((pitch - 69) / 12) * time) * (abs(time - 12.5) < 0.5)
    tone *= 0.02
    tone[0] = 0.9  # sets the level, so that the tone is not whiter than white
    (tmp_path / "upload").write_bytes(wave_bytes(tone))
    write_playback_copy(tmp_path / "upload", tmp_path / "copy.wav")
    shades = np.array(Image.open(io.BytesIO(draw_tile(tmp_path / "copy.wav", 1, tuning))), float)
    row = shades.sum(axis=1).argmax()
    assert PITCHES - 1 - row // ROWS_PER_SEMITONE == pitch
    lit = np.flatnonzero(shades[row]) / FRAMES_PER_SECOND
    assert (lit[0], lit[-1]) == pytest.approx((2, 3), abs=0.1)
