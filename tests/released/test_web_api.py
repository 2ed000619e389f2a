"""Every route of /api/v1, on a library that the release has filled."""

import io
import select
import shutil
import socket
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.processes import PATIENCE_SECONDS
from tests.released.reading import as_of, read_json, signatures
from tests.released.serving import TOKEN, edit, ended, serving

FILES = Path(__file__).parent / "files"
ANSWERS, MIDI = read_json(FILES / "answers.json"), (FILES / "song.mid").read_bytes()
FAILED, EDITED = (song["id"] for song in ANSWERS["songs"])


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with serving(shutil.copytree(FILES / "library", tmp_path_factory.mktemp("web") / "a")) as api:
        yield api


@pytest.fixture(scope="module")
def song(api):
    music = {"instruments": "bass,guitar", "tempo": 108, "meter": "2/4", "key": "F"}
    methods = {method["option"]: method["default"] for method in ANSWERS["choices"]["methods"]}
    queued = api.post("/songs", content=MIDI, params={"filename": "New.mid", **music, **methods})
    assert queued.status_code == 202 and queued.json().keys() >= ANSWERS["songs"][0].keys()
    assert ended(api, queued.json()["id"])["state"] == "done"
    return queued.json()["id"]


def test_the_library_opens_with_its_songs_and_all_their_history(api):
    assert as_of(ANSWERS["songs"], api.get("/songs").json()[-2:]) == ANSWERS["songs"]
    states = ANSWERS["history"]
    drafts = [api.get(f"/songs/{EDITED}/transcription").json()]
    drafts += [edit(api, EDITED, kind).json() for kind in ("redo", "undo", "undo", "undo")]
    for draft, step in zip(drafts, (2, 3, 2, 1, 0), strict=True):
        assert as_of(states[step], draft["transcription"]) == states[step]
        assert (draft["can_undo"], draft["can_redo"]) == (step > 0, step < 3)
    # A program that knows only the release's fields of a note can still name it.
    part = states[0]["parts"][0]
    old, new = part["notes"][0], {"onset": 0.1, "offset": 0.4, "pitch": 72}
    changed = edit(api, EDITED, "notes", remove={part["name"]: [old]}, add={part["name"]: [new]})
    notes = changed.json()["transcription"]["parts"][0]["notes"]
    assert len(notes) == len(part["notes"]) and as_of(new, notes[0]) == new


def test_the_choices_and_the_description_still_have_all_they_had(api):
    old, new = ANSWERS["choices"], api.get("/choices").json()
    assert old["instruments"].items() <= new["instruments"].items()
    assert (new["max_upload_mb"], new["max_minutes"]) == (1, 30)
    methods = {method["option"]: method for method in new["methods"]}
    for method in old["methods"]:
        assert method.keys() <= methods[method["option"]].keys()
        assert method["names"].keys() <= methods[method["option"]]["names"].keys()
    assert "/api/v1/songs/{song_id}/edits" in api.get("/openapi.json").json()["paths"]


def test_an_upload_follows_its_options_and_later_settings(api, song):
    first = api.get(f"/songs/{song}/transcription").json()["transcription"]
    assert (first["title"], first["meter"], first["key"]) == ("New", "2/4", "F major")
    assert {part["name"] for part in first["parts"]} == {"bass", "guitar"}
    settings = {"title": "Set", "meter": "3/4", "key": "D major"}
    changed = edit(api, song, "set", tempo=54, downbeat=0, **settings).json()["transcription"]
    assert as_of(settings, changed) == settings and round(changed["tempo"]) == 54
    assert edit(api, song, "undo").json()["transcription"] == first


def test_downloads_keep_their_names_and_take_a_layout(api, song):
    listed = {each["name"]: each["part"] for each in api.get(f"/songs/{song}/files").json()}
    whole = dict.fromkeys(("score.pdf", "score.musicxml", "score.mid", "all.zip"))
    assert listed.items() >= (whole | {"bass.pdf": "bass"}).items()

    def download(name):
        layout = {"simplify": 1, "transpose": 2, "paper": "letter"}
        return api.get(f"/songs/{song}/files/{name}", params=layout).content

    assert signatures(io.BytesIO(download("score.musicxml"))) == (1, "2/4")
    assert (download("score.mid")[:4], download("bass.pdf")[:4]) == (b"MThd", b"%PDF")
    packed = zipfile.ZipFile(io.BytesIO(download("all.zip"))).namelist()
    assert {"transcription.json", "bass.ly", "bass.pdf", "score.pdf", "score.mid"} <= set(packed)


def test_a_job_is_retried_cancelled_and_deleted(api):
    assert api.post(f"/songs/{FAILED}/retry").status_code == 202
    assert api.post(f"/songs/{FAILED}/cancel").status_code == 200
    assert ended(api, FAILED)["state"] in ("cancelled", "failed")
    assert api.get(f"/songs/{FAILED}/transcription").status_code == 409
    assert api.delete(f"/songs/{FAILED}").status_code == 204
    assert api.get(f"/songs/{FAILED}").status_code == 404


def test_refusals_keep_their_statuses_and_their_form(api, song):
    refusals = {
        401: api.get("/songs", headers={"Authorization": ""}),
        403: api.get("/songs", headers={"Origin": "http://example.org"}),
        409: api.post(f"/songs/{song}/edits", json={"kind": "undo", "revision": 999}),
        413: api.post("/songs", content=bytes(1_100_000)),
        415: api.post("/songs", files={"file": MIDI}),
        422: edit(api, song, "set", meter="waltz"),
    }
    for status, refusal in refusals.items():
        assert refusal.status_code == status and isinstance(refusal.json()["error"], str)


def test_a_full_queue_is_429(api):
    address = api.base_url.host, api.base_url.port
    head = "POST /api/v1/songs HTTP/1.1\r\nHost: {}:{}\r\nContent-Length: 9\r\n".format(*address)
    with ExitStack() as stack:
        uploads = [stack.enter_context(socket.create_connection(address)) for _ in range(10)]
        for upload in uploads:  # each holds its place, since its body never comes
            upload.sendall(f"{head}Authorization: Bearer {TOKEN}\r\n\r\n".encode())
        answered, _, _ = select.select(uploads, [], [], PATIENCE_SECONDS)
        assert answered[0].recv(12) == b"HTTP/1.1 429"
