"""How soon a correction to a three-minute song shows in the score, in real Chromium.

    python benchmarks/edit_latency.py [RECORDING or transcription.json]

A shorter song, such as the default examples/band.ogg, is repeated up to three minutes. The clock
runs from the key or click until the changed line of the full score is on the page. CPU time is
the server's and all of Chromium's together, which a busy machine changes far less. A correction
that touches every bar shows a sketch of that line first, so the time until the whole score and
the roll have followed is given as well.
"""

import math
import shutil
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import mimt
from mimt.music.timeline import cropped, shifted
from mimt.storage.checks import checked
from mimt.web.access import Access
from mimt.web.server import create_server, listen, warm_up
from mimt.web.studio import Studio

SECONDS, ROUNDS = 180, 5
WATCH = """() => {
    window.redrawn = new Promise((resolve) => new MutationObserver((changes, observer) => {
        const added = changes.flatMap((change) => [...change.addedNodes]);
        if (!added.some((node) => node.tagName === "svg")) return;
        observer.disconnect();
        requestAnimationFrame(resolve);
    }).observe(document.querySelector("#sheets"), { childList: true, subtree: true }));
}"""


def three_minutes_of(song: mimt.Transcription) -> mimt.Transcription:
    start, end = max(song.downbeats[0], 0), song.downbeats[-1]
    once = shifted(cropped(song, start, end), -start)
    copies = [shifted(once, n * (end - start)) for n in range(math.ceil(SECONDS / (end - start)))]
    parts = tuple(
        replace(part, notes=tuple(note for copy in copies for note in copy.parts[index].notes))
        for index, part in enumerate(once.parts)
    )
    joined = replace(
        once,
        parts=parts,
        beats=tuple(beat for copy in copies for beat in copy.beats[:-1]),
        downbeats=tuple(line for copy in copies for line in copy.downbeats[:-1]),
        chords=tuple(chord for copy in copies for chord in copy.chords),
        sections=tuple(section for copy in copies for section in copy.sections),
    )
    return checked(cropped(joined, None, SECONDS))


def measure(browser: Browser, page: Page, act: Callable[[], None]) -> tuple[float, ...]:
    """Return the seconds on the clock, of the server's CPU and of the browser's, until it shows.

    The last figure is the server's CPU until it has nothing left to do.
    """
    system = browser.new_browser_cdp_session()

    def clocks() -> tuple[float, float, float]:
        now = time.perf_counter(), time.process_time()
        processes = system.send("SystemInfo.getProcessInfo")["processInfo"]
        return *now, sum(process["cpuTime"] for process in processes)

    page.locator("#score[aria-busy=false] .note").first.wait_for()
    page.evaluate(WATCH)
    before = clocks()
    act()
    page.evaluate("redrawn")
    after = clocks()
    page.locator("#score[aria-busy=false]").wait_for()
    spent = (end - start for start, end in zip(before, after, strict=True))
    return *spent, time.process_time() - before[1]


def run_edits(browser: Browser, address: str) -> None:
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_default_timeout(300_000)
    page.goto(address)
    page.get_by_label("Position").fill(str(SECONDS // 2))
    page.get_by_role("button", name="Correct").click()

    def click(button: str) -> None:
        page.evaluate("(id) => document.getElementById(id).click()", button)

    # In this order, only the undo returns to a score that the server has already written.
    edits = {
        "change a pitch": lambda: page.keyboard.press("ArrowUp"),
        "shift the bar lines": lambda: click("later"),
        "halve the tempo": lambda: click("halve"),
        "undo": lambda: page.keyboard.press("Control+z"),
    }
    rounds = []
    for _ in range(ROUNDS):
        page.keyboard.press("ArrowRight")
        rounds.append([measure(browser, page, act) for act in edits.values()])
    headings = ("clock", "CPU", "server", "browser", "server in all")
    print(f"{'median (worst) seconds':24}" + "".join(f"{heading:>14}" for heading in headings))
    for name, runs in zip(edits, zip(*rounds, strict=True), strict=True):
        rows = ((wall, ours + its, ours, its, whole) for wall, ours, its, whole in runs)
        cells = (f"{statistics.median(c):7.2f} ({max(c):.2f})" for c in zip(*rows, strict=True))
        print(f"{name:24}" + "".join(cells))


def main() -> None:
    source = Path(sys.argv[1] if sys.argv[1:] else "examples/band.ogg")
    song = three_minutes_of(
        mimt.load(source) if source.suffix == ".json" else mimt.transcribe(source)
    )
    print(f"{sum(len(part.notes) for part in song.parts)} notes in {len(song.parts)} parts")
    with (
        tempfile.TemporaryDirectory() as folder,
        listen("127.0.0.1", 0) as listener,
        closing(Studio(Path(folder), workers=1, max_upload_mb=1)) as studio,
        sync_playwright() as playwright,
    ):
        song_id = studio.library.reserve()
        studio.library.add(song_id, source.name, {})
        studio.history.begin(song_id, song)
        warm_up()
        server = create_server(studio, Access())
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        chromium = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        run_edits(browser, f"http://127.0.0.1:{listener.getsockname()[1]}/song.html?id={song_id}")
        server.should_exit = True
        thread.join()


if __name__ == "__main__":
    main()
