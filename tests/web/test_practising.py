"""Loops, sections, repeats, mutes and clicks, in real Chromium."""

import io
import re
import wave
from dataclasses import replace

import numpy as np
import pytest

from mimt.music.transcription import Section
from tests.editing.songs import song_of
from tests.processes import wait_for
from tests.synthesis import render, wave_bytes
from tests.web.browsing import LISTENER, button, expect, open_song, position, press, show_tab

VERSE = (72, 74, 76, 77, 79, 77, 76, 74, 72, 76, 79, 76, 77, 74, 71, 74)
CHORUS = (84, 83, 81, 79, 81, 83, 84, 86)
CLICKS = {93: "beat", 100: "bar"}


@pytest.fixture(scope="module")
def band():
    """Four bars, the same again, and two others."""
    tune = [(beat, 1, pitch) for beat, pitch in enumerate((*VERSE, *VERSE, *CHORUS))]
    song = song_of(10, vocals=tune, bass=[(2 * n, 2, 36 + 7 * (n % 2)) for n in range(20)])
    form = (Section(0, 16, "A", "Verse"), Section(16, 20, "B", "Chorus"))
    return replace(song, sections=form)


def heard(page):
    return page.evaluate("heard")


def test_a_bar_number_can_be_typed_while_a_loop_plays(page, server, band):
    page.add_init_script(LISTENER)
    open_song(page, server.holding(band))
    page.get_by_label("Speed").select_option("125%")
    button(page, "Loop B Chorus").click()
    first, last = (page.get_by_label(f"{end} of the looped bars") for end in ("First", "Last"))
    expect(first).to_have_value("9")
    last.fill("9")
    press(page, "Enter", "Space")
    expect(button(page, "Pause")).to_be_visible()
    first.select_text()
    page.keyboard.type("2")
    wraps = heard(page).count(84)
    wait_for(lambda: heard(page).count(84) > wraps)
    expect(first).to_have_value("2")
    press(page, "Enter", "Space")
    expect(button(page, "Play")).to_be_visible()
    expect(first).to_have_value("2")


def test_the_cursor_goes_back_at_a_repeat_sign(page, server, band):
    open_song(page, server.holding(band))
    show_tab(page, "Vocals")
    expect(page.locator("#sheets .note")).to_have_count(24)

    def cursor_at(seconds):
        page.get_by_label("Position").fill(str(seconds))
        return page.locator("#cursor").bounding_box()

    assert cursor_at(1) == cursor_at(9) != cursor_at(17)
    cursor_at(12)
    page.locator("#sheets .notehead").nth(1).click(force=True)
    assert position(page) == pytest.approx(8.5)
    button(page, "B Chorus").click()
    assert position(page) == 16
    show_tab(page, "Chart")
    assert [text.strip() for text in page.locator("#sheets .reh").all_text_contents()] == ["A", "B"]


def test_a_count_in_and_a_click_come_with_the_notes_in_the_scores_key(page, server, band):
    page.add_init_script(LISTENER)
    open_song(page, server.holding(band))
    button(page, "Layout").click()
    with page.expect_response(re.compile("sheets/0.*transpose_to=D")):
        page.get_by_label("Transpose to").select_option("D major")
    press(page, "Escape")
    for name in ("Solo Bass", "Solo Vocals", "Mute Bass", "Count-in", "Click", "Play"):
        button(page, name).click()
    expect(button(page, "Solo Bass")).to_have_attribute("aria-pressed", "false")
    wait_for(lambda: len(heard(page)) >= 8)
    sounds = [CLICKS.get(pitch, pitch) for pitch in heard(page)]
    assert sounds[:4] == ["bar", "beat", "beat", "beat"]
    assert sorted(map(str, sounds[4:8])) == ["74", "76", "bar", "beat"]


def level(content, hz):
    with wave.open(io.BytesIO(content)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), np.int16)
        turns = hz * np.arange(len(samples)) / file.getframerate()
    return abs(samples @ np.exp(2j * np.pi * turns)) / len(samples)


def test_a_player_is_muted_in_the_recording_itself(page, server):
    duo = song_of(2, vocals=[(n, 1, 69) for n in range(8)], bass=[(n, 1, 33) for n in range(8)])
    notes = [note for part in duo.parts for note in part.notes]
    song = server.holding(duo, wave_bytes(render(notes, 4)))
    page.add_init_script(LISTENER)
    open_song(page, song)
    with page.expect_request(re.compile("recording.*stems=")) as mix:
        button(page, "Mute Bass").click()
    expect(button(page, "Recording")).to_have_attribute("aria-pressed", "true")
    button(page, "Loop").click()
    button(page, "Play").click()
    wait_for(lambda: position(page) > 0.2)
    assert heard(page) == []
    whole = server.get(f"{server.address}/page/songs/{song}/recording").content
    muted = server.get(mix.value.url)
    assert level(muted.content, 55) < 0.5 * level(whole, 55)
    assert level(muted.content, 440) > 0.7 * level(whole, 440)

    assert (
        server.get(mix.value.url, headers={"Range": "bytes=41-9000"}).content
        == muted.content[41:9001]
    )
    higher = server.get(f"{server.address}/page/songs/{song}/recording?semitones=2").content
    assert level(higher, 493.883) == pytest.approx(level(whole, 440), rel=0.1)
    backing = server.get(f"/songs/{song}/files/without-bass.mp3")
    assert (backing.headers["content-type"], backing.content[:3]) == ("audio/mpeg", b"ID3")
