"""Drive the page in the system's Chromium."""

import os
import re
import shutil
from importlib.util import find_spec

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
# The microphone is one of Chromium's own making, which beeps.
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
]
# Notes every pitch that the synthesiser starts.
LISTENER = """
window.heard = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) {
    heard.push(Math.round(69 + 12 * Math.log2(this.frequency.value / 440)));
    start.call(this, at);
};
"""


def find_chromium():
    found = os.environ.get("MIMT_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if found and find_spec("playwright"):
        return found
    give_up = pytest.fail if os.environ.get("MIMT_REQUIRE_BROWSER") else pytest.skip
    return give_up("the browser tests need Playwright, and Chromium on PATH or in MIMT_CHROMIUM")


def launch(playwright, chromium):
    return playwright.chromium.launch(executable_path=chromium, args=_FLAGS)


def expect(target):
    from playwright.sync_api import expect

    return expect(target)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def open_song(page, song):
    page.goto(f"/song.html?id={song}")
    wait_for_score(page)


def wait_for_score(page):
    page.locator("#score[aria-busy=false] .note").first.wait_for()


def position(page):
    return float(page.get_by_label("Position").input_value())


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def saved(page):
    """Wait until the corrections so far are in the library and in the score."""
    expect(page.locator("#saved")).to_have_text("Saved")
    page.locator("#score[aria-busy=false]").wait_for()


def show_tab(page, name):
    with page.expect_response(re.compile(r"/sheets/0\?")):
        button(page, name).click()
    page.locator("#score[aria-busy=false]").wait_for()


def click_head(page, index, **how):
    page.locator("#sheets .notehead").nth(index).click(force=True, **how)


def place_in_roll(page, seconds, pitch):
    """Return where a time and a pitch are on the screen, at the roll's first zoom."""
    return page.locator("#roll").evaluate(
        """(roll, [seconds, pitch]) => {
            const { left, top } = roll.getBoundingClientRect();
            return [
                left + 40 + 120 * seconds - roll.scrollLeft,
                top + 22 + 11 * (127.5 - pitch) - roll.scrollTop,
            ];
        }""",
        [seconds, pitch],
    )


def drag_in_roll(page, start, end):
    page.mouse.move(*place_in_roll(page, *start))
    page.mouse.down()
    page.mouse.move(*place_in_roll(page, *end), steps=2)
    page.mouse.up()


def download(page, label):
    button(page, "Download").click()
    with page.expect_download() as file:
        page.locator("#downloads").get_by_role("button", name=label).click()
    page.keyboard.press("Escape")
    return file.value
