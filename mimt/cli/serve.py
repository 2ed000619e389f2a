"""`mimt serve`: the web app."""

import os
import re
import signal
import sys
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from mimt.errors import MimtError

_TOKEN = re.compile(r"[\w-]{16,}", re.ASCII)


def serve(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Other than loopback, it needs a token.")
    ] = "127.0.0.1",
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the songs here, not in your profile.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Work on N songs at once.")] = 1,
    max_upload: Annotated[
        int, typer.Option(min=1, metavar="MB", help="Refuse larger uploads.")
    ] = 500,
    browser: Annotated[bool, typer.Option(help="Open the page, if run from a terminal.")] = True,
) -> None:
    """Transcribe, play and correct songs in a web browser."""
    token = os.environ.get("MIMT_TOKEN")
    if token and not _TOKEN.fullmatch(token):
        raise MimtError("MIMT_TOKEN must be 16 or more letters, digits, hyphens or underscores")
    from platformdirs import user_data_path

    from mimt.web.access import Access
    from mimt.web.server import address_of, create_server, listen, warm_up
    from mimt.web.studio import Studio

    folder = (data or user_data_path("mimt", appauthor=False) / "web").expanduser().absolute()
    access = Access.for_host(host, token)
    with (
        suppress(KeyboardInterrupt),
        listen(host, port) as listener,
        closing(Studio(folder, workers=jobs, max_upload_mb=max_upload)) as studio,
    ):
        server = create_server(studio, access)
        address = address_of(host, listener.getsockname()[1], access)
        print(f"mimt is at {address}\nSongs are kept in {folder}. Ctrl+C stops it.", flush=True)
        if browser and sys.stdout.isatty() and _has_screen():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # uvicorn passes the signal on when it has finished; the workers must still be ended.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        threading.Thread(target=warm_up).start()
        server.run([listener])


def _has_screen() -> bool:
    """Without one, Python would start a text browser in the server's own terminal."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
