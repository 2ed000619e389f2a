"""Corrections in real Chromium: what is drawn or typed is what is written."""

from xml.etree.ElementTree import fromstring

import pytest

from mimt.harmony import find_harmony
from tests.editing.songs import song_of, written
from tests.web.browsing import (
    LISTENER,
    button,
    click_head,
    drag_in_roll,
    expect,
    open_song,
    place_in_roll,
    press,
    saved,
    show_tab,
)

RIFF = ((0, 1.8, 40), (2, 0.9, 45), (3, 0.9, 47))


@pytest.fixture
def song(server):
    """A singer who lets go early, and a bass riff in bars 1, 2 and 4."""
    tune = (72, 74, 69, 66, 67, 69, 71, 72, 74, 72, 71, 69, 67, 71, 69, 67)
    bass = [(4 * bar + at, held, pitch) for bar in (0, 1, 3) for at, held, pitch in RIFF]
    band = song_of(
        4,
        vocals=[(beat + 0.04, 0.7, pitch) for beat, pitch in enumerate(tune)],
        bass=[*bass, (8, 4, 43)],
        drums=[(beat, 0.1, 38) for beat in range(16)],
    )
    return server.holding(find_harmony(band))


def stored(server, song):
    return server.studio.history.draft(song).transcription


def reads(server, song, part):
    return sorted(key[1:] for key in written(stored(server, song)) if key[0] == part)


def test_a_drawn_length_is_written_and_a_deleted_note_leaves_a_rest(page, server, song):
    open_song(page, song)
    before = reads(server, song, "vocals")
    button(page, "Correct").click()
    drag_in_roll(page, (0.98, 74), (0.73, 74))
    drag_in_roll(page, (2.48, 67), (2.73, 67))
    page.mouse.click(*place_in_roll(page, 1.75, 66))
    press(page, "Delete")
    saved(page)
    expected = [(0, 1, 72), (1, 0.5, 74), (2, 1, 69), (4, 1.5, 67), *before[5:]]
    assert reads(server, song, "vocals") == expected
    bar = fromstring(server.get(f"/songs/{song}/files/score.musicxml").text).find("part/measure")
    shown = [(note.findtext("type"), note.find("rest") is not None) for note in bar.iter("note")]
    quarter, eighth = ("quarter", False), ("eighth", False)
    assert shown == [quarter, eighth, ("eighth", True), quarter, ("quarter", True)]
    expect(page.locator("#bar-0 .staff").first.locator(".rest")).to_have_count(2)


def test_typing_in_a_menu_chooses_only_with_enter(page, server, song):
    open_song(page, song)
    press(page, "e", "ArrowRight", "m")
    page.keyboard.type("trumpet")
    assert server.draft(song)["revision"] == 1
    press(page, "Enter")
    saved(page)
    assert reads(server, song, "trumpet") == [(0, 1, 74)]  # in B flat
    page.get_by_role("combobox", name="Key").focus()
    page.keyboard.type("d mi")
    press(page, "Enter")
    saved(page)
    assert (server.draft(song)["revision"], stored(server, song).key) == (3, "D minor")

    menu = page.get_by_label("Move the selected notes")
    assert "Drums" not in menu.locator("option").all_inner_texts()
    menu.select_option("vocals")
    expect(button(page, "Trumpet")).to_have_count(0)
    assert page.locator("#edited-part option").all_inner_texts() == ["Vocals", "Bass", "Drums"]
    saved(page)
    assert len(stored(server, song).parts) == 3


def test_a_double_click_on_another_parts_note_adds_one_and_a_click_turns_to_it(page, server, song):
    server.edit(
        song, "notes", add={"flute": [{"onset": 2, "offset": 4, "pitch": 76, "marks": ["trill"]}]}
    )
    open_song(page, song)
    button(page, "Correct").click()
    page.mouse.dblclick(*place_in_roll(page, 2.55, 76))
    saved(page)
    assert (5, 1, 76) in reads(server, song, "vocals")
    expect(page.locator("#edited-part")).to_have_value("vocals")
    page.mouse.click(*place_in_roll(page, 3.5, 76))
    expect(page.locator("#edited-part")).to_have_value("flute")
    expect(page.locator("#sheets .trill")).to_have_count(1)
    press(page, "x")
    expect(page.locator("#sheets .trill")).to_have_count(0)


def test_a_note_is_corrected_on_the_score_and_heard_and_its_repeats_follow(page, server, song):
    page.add_init_script(LISTENER)
    open_song(page, song)
    show_tab(page, "Bass")
    before = reads(server, song, "bass")
    click_head(page, 1)
    expect(page.locator("#sheets .is-selected")).to_have_count(2)  # the head, and its fret
    press(page, "ArrowUp", "4", "*", "Alt+ArrowDown")
    expect(page.locator("#offer")).to_contain_text("again in bars 2 and 4")
    assert page.evaluate("heard")[:2] == [45, 46]
    saved(page)
    press(page, "a")
    expect(button(page, "Only here")).to_be_hidden()
    saved(page)
    right = [(beat, 0.75, 46) for beat in (2, 6, 14)]
    assert reads(server, song, "bass") == sorted(right + [n for n in before if n[2] != 45])
    assert len({note["string"] for note in server.notes(song, "bass") if note["pitch"] == 46}) == 1
    press(page, "Control+z")
    saved(page)
    assert [note[0] for note in reads(server, song, "bass") if note[2] == 45] == [6, 14]

    show_tab(page, "Drums")
    click_head(page, 0)
    press(page, "ArrowDown", "ArrowDown", "Control+c", "Escape", "ArrowRight", "Control+v")
    saved(page)
    assert [beat for beat, _, drum in reads(server, song, "drums") if drum == 36] == [0, 4]
    assert len(server.notes(song, "drums")) == 16


def test_chords_words_sections_parts_and_bars_are_typed_in(page, server, song):
    open_song(page, song)
    show_tab(page, "Lead sheet")
    click_head(page, 0)
    press(page, "c")
    page.keyboard.type("Am7 F#m/A\n")
    press(page, "w")
    page.keyboard.type("hel-lo <b>\n")
    saved(page)
    assert page.locator("#sheets .verse").all_text_contents()[2].strip() == "<b>"
    assert page.locator("#sheets .harm").first.text_content().strip() == "Am7"

    click_head(page, 8)
    press(page, "s")
    page.keyboard.type("Chorus\n")
    expect(button(page, "Loop B Chorus")).to_be_visible()
    press(page, "b")
    button(page, "A beat later").click()
    page.locator("#parts").get_by_text("Bass").dblclick()
    page.get_by_label("Part name").fill("Anna")
    page.get_by_label("Tuning", exact=True).fill("drop-d")
    press(page, "Enter")
    expect(button(page, "Anna")).to_have_attribute("aria-pressed", "true")
    saved(page)
    now = stored(server, song)
    assert [(c.onset, c.root, c.bass) for c in now.chords[:2]] == [(0, 9, None), (0.5, 6, 9)]
    assert [word.text for word in now.lyrics] == ["hello", "<b>"]
    assert now.downbeats[:4] == (0, 2, 4.5, 6)
    assert (now.parts[1].name, now.parts[1].tuning) == ("Anna", "drop-d")

    press(page, "e")
    x, y = place_in_roll(page, 6, 0)[0], page.locator("#roll").bounding_box()["y"] + 10
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 65, y, steps=2)
    page.mouse.up()
    saved(page)
    assert stored(server, song).downbeats[:4] == (0, 2, 4.5, 6.5)
    button(page, "Lyrics…").click()
    page.get_by_label("Lyric sheet").fill("Rain on the roof and the wind in the trees")
    button(page, "Set to the tune").click()
    saved(page)
    assert [word.text for word in stored(server, song).lyrics][:2] == ["Rain", "on"]


def test_a_renamed_part_stays_shown_when_an_edit_is_saved_behind_its_dialog(page, song):
    open_song(page, song)
    held = []
    page.route("**/edits", lambda route: held.append(route), times=1)
    click_head(page, 0)
    with page.expect_request("**/edits"):
        press(page, "ArrowUp")
    page.locator("#parts").get_by_text("Bass").dblclick()
    page.get_by_label("Part name").fill("Anna")
    held[0].continue_()
    saved(page)
    press(page, "Enter")
    saved(page)
    expect(button(page, "Anna")).to_have_attribute("aria-pressed", "true")
