"""One server and one browser for all the web tests."""

import pytest

from tests.processes import PATIENCE_SECONDS
from tests.synthesis import write_duet
from tests.web.browsing import find_chromium, launch
from tests.web.serving import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("web") / "data") as running:
        yield running


@pytest.fixture(scope="session")
def midi(tmp_path_factory):
    """Four bars of 4/4 in C major at 120 BPM, for voice and bass."""
    return write_duet(tmp_path_factory.mktemp("midi") / "Duet.mid")


@pytest.fixture
def song(server, midi):
    """The id of a fresh, finished song."""
    return server.transcribed(midi.read_bytes(), filename=midi.name)["id"]


@pytest.fixture(scope="session")
def browser():
    chromium = find_chromium()
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        yield launch(playwright, chromium)


@pytest.fixture
def tabs(browser, server):
    """A browser profile. An error in a script, or a request to another host, fails the test."""
    context = browser.new_context(base_url=server.address, viewport={"width": 1300, "height": 850})
    context.set_default_timeout(1000 * PATIENCE_SECONDS)
    errors, addresses = [], []
    context.on("weberror", lambda event: errors.append(event.error))
    context.on("request", lambda request: addresses.append(request.url))
    yield context
    context.close()
    assert errors == []
    assert [a for a in addresses if not a.startswith((server.address, "blob:", "data:"))] == []


@pytest.fixture
def page(tabs):
    return tabs.new_page()
