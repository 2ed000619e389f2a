"""Drive the page in the system's Chromium."""

import os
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
    with page.expect_download() as saved:
        page.locator("#downloads").get_by_role("button", name=label).click()
    page.keyboard.press("Escape")
    return saved.value
