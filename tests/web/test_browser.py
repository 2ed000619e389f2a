"""The page as a musician uses it, in real Chromium."""

import re

import numpy as np
import pytest

from tests.processes import wait_for
from tests.synthesis import render, tune, wave_bytes
from tests.web.browsing import (
    LISTENER,
    button,
    download,
    drag_in_roll,
    expect,
    open_song,
    place_in_roll,
    position,
    wait_for_score,
)
from tests.web.serving import UPLOAD_MB, frozen_worker, written_pitches

DROP_A_BROKEN_FILE = """(name) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["OggS", new Uint8Array(256)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def choose(page, name, content):
    expect(button(page, "Choose a file")).to_be_enabled()
    page.locator("#file").set_input_files({"name": name, "mimeType": "", "buffer": content})


def test_a_recording_goes_from_upload_to_a_score_that_plays(page, server, song):
    page.goto("/")
    page.get_by_text("Tell mimt what you know").click()
    expect(page.get_by_label("Tempo", exact=True)).to_have_accessible_description(
        re.compile("hint")
    )
    button(page, "Piano").click()
    page.locator("#meter").select_option("3/4")
    page.get_by_text("Methods").click()
    page.get_by_label("Beat tracker").select_option("bilstm")
    with frozen_worker():
        choose(page, "Scale.wav", wave_bytes(render(tune(), 4)))
        expect(page.locator("#job-state")).to_have_text("Starting…")
        expect(page.get_by_role("progressbar", name="Listening for notes")).to_be_visible()
    wait_for_score(page)
    expect(page.get_by_label("Title")).to_have_value("Scale")
    chosen = server.get("/songs").json()[0]["options"]
    assert chosen.items() >= {"instruments": "piano", "meter": "3/4", "beats": "bilstm"}.items()

    expect(button(page, "Recording")).to_have_attribute("aria-pressed", "true")
    start = page.locator("#cursor").bounding_box()
    button(page, "Loop").click()  # so that it cannot reach the end while the test looks away
    page.get_by_label("Speed").select_option("50%")
    button(page, "Play").click()
    wait_for(lambda: page.locator("#cursor").bounding_box()["x"] > start["x"] + 40)
    button(page, "Pause").click()
    expect(button(page, "Play")).to_be_visible()
    button(page, "Loop").click()
    button(page, "Stop").click()
    assert position(page) == 0

    with page.expect_response(re.compile("spectrogram/0")) as tile:
        button(page, "Correct").click()
    assert tile.value.ok


def test_a_click_jumps_and_a_loop_plays_only_the_soloed_part(page, song):
    page.add_init_script(LISTENER)
    open_song(page, song)
    expect(button(page, "Recording")).to_be_disabled()
    button(page, "Vocals").click()
    expect(page.locator("#sheets .note")).to_have_count(16)
    wait_for_score(page)
    fifth = page.locator("#sheets .notehead").nth(4)
    fifth.click(force=True)
    assert position(page) == pytest.approx(2)
    head = fifth.bounding_box()
    assert head["x"] < page.locator("#cursor").bounding_box()["x"] < head["x"] + head["width"]

    page.locator("#sheets .notehead").nth(6).click(force=True, modifiers=["Shift"])
    expect(page.get_by_label("Last of the looped bars")).to_have_value("2")
    button(page, "Solo Vocals").click()
    page.keyboard.press("Space")
    wait_for(lambda: len(page.evaluate("heard")) > 8)
    assert set(page.evaluate("heard")) <= {67, 65, 64, 62}


def test_keyboard_edits_reach_the_score_and_the_musicxml_and_survive_a_reload(page, song):
    open_song(page, song)
    notes = page.locator("#sheets .note").count()
    for key in ("e", "ArrowRight", "ArrowUp", "ArrowUp", "ArrowRight", "Delete"):
        page.keyboard.press(key)
    expect(page.locator("#sheets .note")).to_have_count(notes - 1)
    saved = download(page, "MusicXML")
    assert saved.suggested_filename == "Duet.musicxml"
    assert written_pitches(saved.path().read_text())[:3] == ["D4", "E4", "F4"]

    page.reload()
    expect(page.locator("#sheets .note")).to_have_count(notes - 1)
    page.keyboard.press("Control+z")
    expect(page.locator("#sheets .note")).to_have_count(notes)


def test_the_mouse_adds_moves_resizes_and_hands_notes_to_another_part(page, server, song):
    open_song(page, song)
    button(page, "Correct").click()
    drag_in_roll(page, (0.2, 60), (0.45, 59))
    drag_in_roll(page, (0.98, 62), (1.48, 62))
    page.mouse.dblclick(*place_in_roll(page, 1.05, 69))
    drag_in_roll(page, (2.1, 69), (2.9, 65))
    expect(page.locator("#selection")).to_have_text("2 notes")
    page.get_by_label("Move the selected notes").select_option("flute")
    expect(button(page, "Mute Flute")).to_be_visible()
    expect(page.locator("#saved")).to_have_text("Saved")

    def spans(part):
        return [(n["onset"], round(n["offset"], 2), n["pitch"]) for n in server.notes(song, part)]

    assert spans("vocals")[:4] == [(0.25, 0.75, 59), (0.5, 1.5, 62), (1, 1.45, 64), (1, 1.5, 69)]
    assert spans("flute") == [(2, 2.45, 67), (2.5, 2.95, 65)]

    button(page, "Double the tempo").click()
    button(page, "Bar lines a beat later").click()
    page.get_by_role("combobox", name="Key").select_option("G major")
    expect(page.locator("#saved")).to_have_text("Saved")
    now = server.draft(song)["transcription"]
    assert (now["tempo"], now["key"], now["downbeats"][1] % 1) == (240, "G major", 0.25)


def test_a_note_passes_over_its_twin_and_a_finger_drags_it(page, server, song):
    twins = [{"onset": 1, "offset": 2, "pitch": pitch} for pitch in (60, 61)]
    server.edit(song, "notes", add={"flute": twins})
    open_song(page, song)
    button(page, "Flute").click()
    for key in ("e", "ArrowRight", "ArrowUp", "ArrowUp"):
        page.keyboard.press(key)
    expect(page.locator("#saved")).to_have_text("Saved")
    assert {note["pitch"] for note in server.notes(song, "flute")} == {61, 62}

    screen = page.context.new_cdp_session(page)
    for kind, pitch in (("Start", 62), ("Move", 64), ("Move", 66), ("End", None)):
        points = [dict(zip("xy", place_in_roll(page, 1.5, pitch), strict=True))] if pitch else []
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    wait_for(lambda: {note["pitch"] for note in server.notes(song, "flute")} == {61, 66})


def test_the_synthesiser_plays_in_the_recordings_tuning(page):
    page.goto("/")
    samples = page.evaluate(
        """async (family) => {
            const { Synth } = await import("./js/sound/synth.js");
            const context = new OfflineAudioContext(1, 8000, 8000);
            new Synth(context).play({ pitch: 57, velocity: 80 }, family, 432, 0, 0.6);
            return [...(await context.startRendering()).getChannelData(0)];
        }""",
        "bass",
    )
    assert np.abs(np.fft.rfft(samples)).argmax() == 216
    assert np.abs(samples[-1000:]).max() < 0.001 < 0.05 < np.abs(samples).max() < 1


def test_a_stale_tab_is_refused_and_catches_up(page, server, song):
    doubted = {"onset": 3, "offset": 3.5, "pitch": 72, "confidence": 0.45}
    server.edit(song, "notes", add={"bass": [doubted]})
    open_song(page, song)
    button(page, "Correct").click()
    button(page, "1 doubtful").click()
    expect(page.locator("#selection")).to_have_text("C5 in bar 2, doubtful")
    wait_for_score(page)
    server.edit(song, "set", title="Changed elsewhere")
    page.keyboard.press("Delete")
    expect(page.get_by_role("alert")).to_contain_text("changed in another tab")
    expect(page.get_by_label("Title")).to_have_value("Changed elsewhere")
    assert 72 in [note["pitch"] for note in server.notes(song, "bass")]


def test_bad_uploads_are_explained_and_can_be_deleted(page, server):
    name = "<img src=x onerror=alert(1)>"
    page.goto("/")
    choose(page, "huge.wav", bytes(UPLOAD_MB * 10**6 + 1))
    expect(page.get_by_role("alert")).to_contain_text(f"larger than the limit of {UPLOAD_MB} MB")
    page.evaluate(DROP_A_BROKEN_FILE, f"{name}.ogg")
    expect(page.locator("#job-state")).to_contain_text("the file is truncated or damaged")
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    page.get_by_role("link", name="All songs").click()
    button(page, f"Delete {name}").click()
    button(page, "Delete").click()
    expect(button(page, f"Delete {name}")).to_have_count(0)
    assert name not in [song["title"] for song in server.get("/songs").json()]


def test_a_take_from_the_microphone_arrives_as_sound(page, server, song):
    from mimt.audio import load_recording

    page.goto("/")
    button(page, "Record").click()
    expect(page.locator("#recorded")).not_to_have_text(re.compile("0:0[01]"))
    with frozen_worker():
        button(page, "Stop and transcribe").click()
        expect(page.locator("#job-state")).to_have_text("Starting…")
        button(page, "Cancel").click()
        expect(button(page, "Try again")).to_be_visible()
    take = server.get("/songs").json()[0]
    assert take["title"].startswith("Recording ")
    assert not load_recording(server.folder / "songs" / take["id"] / "upload").is_silent


def test_it_fits_a_phone_and_a_title_stays_text(page, server, song):
    name = '</text><script>alert("x")</script>'
    server.edit(song, "set", title=name)
    page.set_viewport_size({"width": 360, "height": 700})
    open_song(page, song)
    button(page, "Correct").click()
    expect(page.get_by_label("Title")).to_have_value(name)
    for control in ("Play", "Download", "Undo", "Loop"):
        expect(button(page, control)).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
