"""Install mimt as a user would, outside the checkout, and use it with no torch and no network.

First from a built wheel, then from the repository's git URL, which holds only what is committed.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
MAX_INSTALL_BYTES = 1_000 * 10**6
# Runs the installed `mimt` script, and ends it if Python looks up or connects to any host.
OFFLINE = """
import os, runpy, sys
def refuse_network(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname"):
        print("mimt used the network:", event, arguments, file=sys.stderr, flush=True)
        os._exit(1)
sys.addaudithook(refuse_network)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def require(holds: object, failure: str) -> None:
    if not holds:
        sys.exit(f"The wheel check failed: {failure}")


def size_of(folder: Path) -> int:
    """In whole blocks of the disk, as `du` counts."""
    return 512 * sum(path.lstat().st_blocks for path in folder.rglob("*"))


def check_commands(scripts: Path, folder: Path) -> None:
    def mimt(*arguments: str | Path) -> str:
        return run(scripts / "python", "-c", OFFLINE, scripts / "mimt", *arguments, "--quiet")

    result = folder / "band"
    mimt("transcribe", "examples/band.ogg", "-o", folder)
    takes = [shutil.copy("examples/band.mid", f"take {number}.mid") for number in (1, 2)]
    mimt("transcribe", *takes, "-o", folder, "--formats", "midi", "--jobs", "2")
    parts = [p["name"] for p in json.loads((result / "transcription.json").read_text())["parts"]]
    for name in ("score.pdf", "score.musicxml", "score.mid", *(f"{part}.pdf" for part in parts)):
        require((result / name).is_file(), f"`mimt transcribe` wrote no {name}")
    mimt("engrave", result, "--formats", "png")
    require((result / "piano-roll.png").is_file(), "`mimt engrave` drew no piano roll")
    report = json.loads(mimt("evaluate", "examples", "--estimates", folder, "--json"))
    require(report["sets"]["examples"]["mean"]["onset"] > 0.5, "the detector hears too little")


def check_serve(scripts: Path) -> None:
    """Fetch each of the page's files, and have a worker transcribe a song for the screen."""
    command = (scripts / "python", "-c", OFFLINE, scripts / "mimt", "serve", "--port", "0")
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([*command, "--data", "songs"], stdout=subprocess.PIPE) as server:
        try:
            greeting = server.stdout.readline().decode() if server.stdout else ""
            require("http://" in greeting, "`mimt serve` did not start")

            def fetch(path: str, body: bytes | None = None) -> bytes:
                return opener.open(greeting.split()[-1] + path, body, timeout=300).read()

            static = CHECKOUT / "mimt" / "web" / "static"
            for file in (path for path in static.rglob("*") if path.is_file()):
                name = file.relative_to(static).as_posix()
                require(fetch(name) == file.read_bytes(), f"`mimt serve` has another {name}")
            song = json.loads(fetch("api/v1/songs", Path("examples/band.mid").read_bytes()))
            deadline = time.monotonic() + 300
            while song["state"] in ("queued", "running") and time.monotonic() < deadline:
                time.sleep(0.5)
                song = json.loads(fetch(f"api/v1/songs/{song['id']}"))
            require(song["state"] == "done", f"the upload is {song['state']}: {song['error']}")
            sheet = json.loads(fetch(f"page/songs/{song['id']}/sheets/0?revision=1&width=2000"))
            require('class="notehead"' in sheet["svg"], "`mimt serve` engraved no notes")
        finally:
            server.terminate()
    require(server.returncode == 0, "`mimt serve` did not stop cleanly")


def main() -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.chdir(scratch)
        os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")  # as on a first run
        shutil.copytree(CHECKOUT / "examples", "examples")
        venv.create("env", with_pip=True, symlinks=True)  # as `python -m venv` does
        scripts = scratch / "env" / "bin"
        pip = (scripts / "python", "-m", "pip")

        run(*pip, "wheel", "--no-deps", "--wheel-dir", "dist", CHECKOUT)
        run(*pip, "install", *Path("dist").glob("mimt-*.whl"))
        installed = {package["name"] for package in json.loads(run(*pip, "list", "--format=json"))}
        require("torch" not in installed, "the core install brings torch")
        size = size_of(Path("env"))
        require(size < MAX_INSTALL_BYTES, f"the core install takes {size // 10**6} MB")
        check_commands(scripts, Path("from-wheel"))
        check_serve(scripts)
        print(f"The wheel works on Python {sys.version.split()[0]}, in {size // 10**6} MB.")

        run(*pip, "install", "--force-reinstall", "--no-deps", f"git+{CHECKOUT.as_uri()}")
        check_commands(scripts, Path("from-git"))
        check_serve(scripts)
        print("An install from the git URL works.")


if __name__ == "__main__":
    main()
