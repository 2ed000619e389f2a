"""Host, Origin, the token, sizes and paths. Every server and listener here is the test's own."""

import socket
from http.client import HTTPConnection

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.options import OPTIONS
from mimt.web.access import Access
from tests.processes import PATIENCE_SECONDS
from tests.synthesis import render, tune, wave_bytes
from tests.web.serving import UPLOAD_MB, serving


def raw(server, method, path, headers=None):
    """Send a path as it is written, and no body."""
    connection = HTTPConnection(server.address.removeprefix("http://"), timeout=PATIENCE_SECONDS)
    try:
        connection.request(method, path, headers=headers or {})
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000"}, 200),
        ({"Host": "[::1]:9000"}, 200),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_only_its_own_host_and_origin_are_answered(server, headers, status):
    assert server.get("/songs", headers=headers).status_code == status


def test_another_site_cannot_delete_a_song(server, song):
    assert server.delete(f"/songs/{song}", headers={"Origin": "http://a.example"}).is_error
    assert server.status(song)["state"] == "done"


@given(st.text("localhost127.0:[]/-é "))
def test_no_odd_host_header_gets_in_or_raises(text):
    assert not Access().answers_to(f"stranger{text}stranger")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "studio.example"])
def test_any_address_but_loopback_gets_a_token(host):
    assert len(Access.for_host(host).token) >= 32
    assert Access.for_host(host).token != Access.for_host(host).token


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_needs_no_token(host):
    assert Access.for_host(host).token is None


def test_with_a_token_nothing_is_answered_without_it(tmp_path):
    access = Access.for_host("0.0.0.0")  # its rules, on a server that listens on loopback only
    with serving(tmp_path, access) as server:
        for path in ("/", "/?token=wröng", "/js/dom.js", "/api/v1/songs", "/page/names"):
            assert server.get(server.address + path).status_code == 401
        assert server.get("/songs", headers={"Authorization": "Bearer no"}).status_code == 401
        bearer = {"Authorization": f"Bearer {access.token}"}
        assert server.get("/songs", headers=bearer | {"Host": "192.0.2.1:80"}).status_code == 200
        assert server.get("/songs", headers=bearer | {"Host": "a.example"}).status_code == 403
        welcome = server.get(f"{server.address}/?token={access.token}")
        assert welcome.headers["location"] == "/"
        assert "HttpOnly" in welcome.headers["set-cookie"]
        assert server.get("/songs").status_code == 200


def test_too_large_an_upload_is_refused_before_it_is_sent(server):
    length = {"Content-Length": str(UPLOAD_MB * 10**6 + 1)}
    assert raw(server, "POST", "/api/v1/songs", length) == 413


def test_an_upload_of_no_stated_length_is_cut_off_at_the_limit(server, song):
    before = set((server.folder / "songs").iterdir())
    answer = server.upload(iter([bytes(10**6)] * UPLOAD_MB + [b"!"]))
    assert answer.json() == {"error": f"it is larger than the limit of {UPLOAD_MB} MB"}
    assert set((server.folder / "songs").iterdir()) == before


def test_no_path_leaves_the_data_folder_or_the_pages_own(server, song):
    (server.folder / "recording.wav").write_bytes(b"not a song's")
    for path in (
        "/../app.py",
        "/%2e%2e/app.py",
        "/page/songs/../recording",
        "/page/songs/%2e%2e/recording",
        f"/api/v1/songs/{song}/files/upload",
        f"/api/v1/songs/{song}/files/..%2f..%2flibrary.sqlite",
    ):
        assert raw(server, "GET", path) == 404, path
    assert raw(server, "DELETE", "/api/v1/songs/%2e%2e") == 404


def test_a_file_name_is_only_a_title(server, midi):
    song = server.transcribed(midi.read_bytes(), filename="../../../escaped.mid")
    assert (song["state"], song["title"]) == ("done", "escaped")
    assert not list(server.folder.parent.rglob("escaped*"))


@pytest.mark.parametrize("option", [name for name, option in OPTIONS.items() if option.is_path])
def test_no_option_can_name_a_file_or_a_folder(server, midi, option):
    for path in (midi, midi.parent):
        answer = server.upload(b"x", **{option: str(path)})
        assert answer.status_code == 422
        assert "is not a choice" in answer.text or "not permitted" in answer.text


def test_a_playlist_opens_no_file_and_no_address(server, tmp_path):
    sound = tmp_path / "private.wav"
    sound.write_bytes(wave_bytes(render(tune(), 4)))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.wav"
        for target in (sound, url):
            for text in (
                f"#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n{target}\n#EXT-X-ENDLIST\n",
                f"ffconcat version 1.0\nfile '{target}'\n",
            ):
                # Behind an empty ID3 tag, which FFmpeg skips, it no longer looks like text.
                for tag in (b"", b"ID3\x04" + bytes(6)):
                    song = server.transcribed(tag + text.encode(), filename="list.m3u8")
                    assert (song["state"], song["has_recording"]) == ("failed", False)
                    assert str(server.folder) not in song["error"]
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
