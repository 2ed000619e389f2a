"""`mimt models`, against a release that these tests serve themselves."""

import hashlib
import io
import json
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from mimt.separation.spleeter.models import DATA_FILE, INDEX_FILE, MODELS, folder_of

ARCHIVE, CHECKSUMS = "/2stems.tar.gz", "/checksum.json"


def packed(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz", compresslevel=0) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    content = buffer.getvalue()
    checksums = json.dumps({"2stems": hashlib.sha256(content).hexdigest()}).encode()
    return {ARCHIVE: content, CHECKSUMS: checksums}


@pytest.fixture
def server(monkeypatch):
    class Release(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            if (content := self.server.files.get(self.path)) is None:
                self.send_error(404)
                return
            self.send_response(200)
            lost = self.server.lost_bytes * (self.path == ARCHIVE)
            self.send_header("Content-Length", str(len(content) + lost))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Release) as server:
        server.files, server.asked, server.lost_bytes = {}, [], 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("mimt.cli.work.stems.RELEASE_URL", server.url)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def release(pretrained_models):
    files = {
        f"./{p.name}": p.read_bytes() for p in (pretrained_models("2stems") / "2stems").iterdir()
    }
    return packed(files | {"../../stray": b"not ours"})


def test_a_model_is_installed_once_and_listed(cli, server, release):
    server.files = release
    assert "spleeter:2stems  not installed" in cli("models").stdout
    assert "download" in cli("models", "download", "spleeter:2stems").stderr
    folder = folder_of(MODELS["spleeter:2stems"], None)
    written = {path for path in Path.cwd().rglob("*") if path.is_file()}
    assert written == {folder / DATA_FILE, folder / INDEX_FILE}
    assert f"spleeter:2stems  installed in {folder}" in cli("models", "list").stdout
    assert "already" in cli("models", "download", "2STEMS").stdout
    assert server.asked == [CHECKSUMS, ARCHIVE]


def test_a_broken_copy_is_mended_and_the_users_files_stay(cli, server, release):
    server.files = {f"/copy{path}": content for path, content in release.items()}
    Path("mine/2stems").mkdir(parents=True)
    for name in (INDEX_FILE, "notes.txt"):
        Path("mine/2stems", name).touch()
    assert "model.index is empty" in cli("models", "--spleeter-models", "mine").stdout
    flags = "--spleeter-models", "mine", "--mirror", f"{server.url}/copy/"
    assert cli("models", "download", "spleeter:2stems", *flags).returncode == 0
    assert "installed in mine" in cli("models", "--spleeter-models", "mine").stdout
    assert Path("mine/2stems/notes.txt").exists()


NOT_TAR = {"2stems": hashlib.sha256(b"text").hexdigest()}


@pytest.mark.parametrize(
    ("changes", "lost_bytes", "message"),
    [
        ({ARCHIVE: b"another file"}, 0, "checksum is wrong"),
        ({ARCHIVE: None}, 0, "cannot download it (Not Found)"),
        ({CHECKSUMS: b"<html>Sign in to the Wi-Fi</html>"}, 0, "no checksum for 2stems"),
        ({ARCHIVE: b"text", CHECKSUMS: json.dumps(NOT_TAR).encode()}, 0, "not an archive"),
        ({}, 1000, "broke off"),
        ({}, 0, "model.index is missing"),
    ],
)
def test_a_failed_download_leaves_nothing(cli, server, changes, lost_bytes, message):
    server.files, server.lost_bytes = packed({"readme": b"no model"}) | changes, lost_bytes
    result = cli("models", "download", "spleeter:2stems", "--spleeter-models", "mine", "--quiet")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
    assert not list(Path().glob("mine/*"))


def test_a_wrong_name_lists_the_right_ones(cli, server):
    assert "use spleeter:5stems, " in cli("models", "download", "spleeter:3stems").stderr
    assert not server.asked
