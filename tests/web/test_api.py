"""Corrections and downloads through the JSON API."""

import io
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest
import symusic
from pypdf import PdfReader

import mimt
from mimt.export.lilypond.pdf import find_lilypond
from mimt.notes import DETECTORS
from mimt.options import OPTIONS
from mimt.rhythm import BEAT_TRACKERS
from mimt.separation import SEPARATORS
from tests.web.serving import written_pitches

HIGH_A = {"onset": 7.5, "offset": 7.9, "pitch": 81}
needs_lilypond = pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")


def test_the_promised_routes_are_these_and_each_is_described(server):
    paths = server.get("/openapi.json").json()["paths"]
    routes = {(verb, path.removeprefix("/api/v1")) for path in paths for verb in paths[path]}
    one = "/songs/{song_id}"
    assert routes == {
        ("get", "/choices"), ("get", "/songs"), ("post", "/songs"), ("get", one), ("delete", one),
        ("post", f"{one}/cancel"), ("post", f"{one}/retry"), ("get", f"{one}/transcription"),
        ("post", f"{one}/edits"), ("get", f"{one}/files"), ("get", f"{one}/files/{{name}}"),
    }  # fmt: skip
    assert all(route["description"] for path in paths.values() for route in path.values())


def test_the_methods_are_the_command_lines(server, monkeypatch):
    monkeypatch.setitem(BEAT_TRACKERS, "foot", "a tapping foot")
    methods = {m["option"]: m["names"] for m in server.get("/choices").json()["methods"]}
    assert methods["beats"]["foot"] == "a tapping foot"
    assert list(methods["detector"]) == list(DETECTORS)
    assert list(methods["separator"]) == list(SEPARATORS)


def test_every_option_is_offered_but_for_paths_and_a_commands_own(server):
    offered = {each["option"] for each in server.get("/choices").json()["settings"]}
    upload = server.get("/openapi.json").json()["paths"]["/api/v1/songs"]["post"]
    assert {each["name"] for each in upload["parameters"]} == offered | {"filename"}
    closed = {name for name, option in OPTIONS.items() if option.step == "run"}
    assert set(OPTIONS) - offered == closed | {"stems", "spleeter_models"}


def test_a_download_is_laid_out_as_its_upload_said_unless_it_says_otherwise(server, midi):
    song = server.transcribed(midi.read_bytes(), bass_tuning="five-string", transpose=2)["id"]

    def written(**layout):
        text = server.get(f"/songs/{song}/files/score.musicxml", params=layout).text
        return written_pitches(text)[0], text.count("<staff-tuning")

    assert written() == ("D4", 5)
    assert written(transpose=0, bass_tuning="") == ("C4", 4)


def test_a_slow_edit_is_sketched_and_then_drawn_with_the_same_notes(server, song):
    page = f"{server.address}/page/songs/{song}"
    server.get(f"{page}/draft")
    edit = {"kind": "meter", "revision": 1, "time": 2, "meter": "3/4"}
    assert server.post(f"{page}/edits", json=edit).json() == {"revision": 2}
    view = {"revision": 2, "width": 3000, "written_out": True, "part": "vocals"}
    sketch = server.get(f"{page}/sketch", params=view | {"start": 2, "bars": 2}).json()
    sheet = server.get(f"{page}/sheets/0", params=view).json()
    heads = [mark["element"] for bar in sheet["bars"][1:3] for mark in bar["marks"]]
    assert re.findall(r'id="(note-[\d-]+)"', sketch) == heads and len(heads) == 6


def test_an_uploads_options_are_used(server, midi):
    song = server.transcribed(midi.read_bytes(), instruments="bass", key="F major", meter="2/4")
    heard = server.draft(song["id"])["transcription"]
    assert [part["name"] for part in heard["parts"]] == ["bass"]
    assert (heard["key"], heard["meter"]) == ("F major", "2/4")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"meter": "four"}, "not a meter"),
        ({"tempo": "nan"}, "tempo"),
        ({"instruments": "kazoo"}, "not an instrument"),
        ({"config": "mine.toml"}, "config"),
    ],
)
def test_a_bad_option_is_refused_in_words(server, query, words):
    answer = server.upload(b"x", **query)
    assert answer.status_code == 422
    assert words in answer.json()["error"]


def test_undo_and_redo_walk_the_edits_and_a_new_edit_drops_the_redo(server, song):
    first = server.draft(song)
    added = server.edit(song, "notes", add={"vocals": [HIGH_A]}).json()
    assert server.edit(song, "set", tempo=60).json()["transcription"]["tempo"] == 60
    assert server.edit(song, "undo").json()["transcription"] == added["transcription"]
    assert server.edit(song, "undo").json()["transcription"] == first["transcription"]
    assert server.edit(song, "undo").json() == {"error": "there is nothing to undo"}
    assert server.edit(song, "redo").json()["transcription"] == added["transcription"]
    assert not server.edit(song, "set", meter="3/4").json()["can_redo"]


def test_of_saves_from_one_revision_only_one_is_taken(server, song):
    def save(pitch):
        edit = {"kind": "notes", "revision": 1, "add": {"vocals": [HIGH_A | {"pitch": pitch}]}}
        return server.post(f"/songs/{song}/edits", json=edit).status_code

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(save, range(80, 84))) == [200, 409, 409, 409]
    assert len(server.notes(song, "vocals")) == 17
    server.edit(song, "undo")
    assert save(80) == 409  # the same notes as then, but not the same revision


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("notes", {"remove": {"vocals": [HIGH_A]}}, "has no note 81"),
        ("notes", {"remove": {"tuba": []}}, "no part named"),
        ("notes", {"add": {"../x": [HIGH_A]}}, "not an instrument"),
        ("notes", {"add": {"bass": [HIGH_A | {"pitch": 128}]}}, "from 0 to 127"),
        ("notes", {"add": {"bass": [HIGH_A | {"offset": 1}]}}, "later than its onset"),
        ("notes", {"add": {"bass": [HIGH_A | {"offset": 1e9}]}}, "beyond minute"),
        ("set", {"key": "H"}, "not a key"),
        ("set", {"tempo": 4000}, "from 20 to 400"),
        ("chord", {"time": 0, "symbol": "H13"}, "not a chord"),
        ("meter", {"time": 0, "meter": "4/5"}, "not a meter"),
        ("bar-line", {"time": 2, "to": 7}, "cannot pass"),
        ("section", {"time": 900, "remove": True}, "no section begins"),
        ("syllable", {"onset": 2, "offset": 1, "text": "la"}, "offset must be"),
        ("part", {"part": "bass", "capo": 2}, "only a guitar"),
        ("erase", {}, "erase"),
    ],
)
def test_a_bad_edit_changes_nothing(server, song, kind, fields, words):
    before = server.draft(song)
    answer = server.edit(song, kind, **fields)
    assert answer.status_code == 422
    assert words in answer.json()["error"]
    assert server.draft(song) == before


def test_chords_follow_the_notes_and_a_chosen_key_stays(server, song):
    server.edit(song, "set", key="F major")
    remove = {part: server.notes(song, part) for part in ("vocals", "bass")}
    emptied = server.edit(song, "notes", remove=remove)
    assert emptied.is_success
    assert "no notes" in server.get(f"/songs/{song}/files/score.mid").json()["error"]
    d_minor = [{"onset": t, "offset": t + 1, "pitch": p} for t in range(8) for p in (50, 65, 69)]
    now = server.edit(song, "notes", add={"piano": d_minor}).json()["transcription"]
    assert {(chord["root"], chord["quality"]) for chord in now["chords"]} == {(2, "min")}
    assert now["key"] == "F major"


@needs_lilypond
def test_every_download_holds_the_corrections_and_the_title_as_text(server, song, tmp_path):
    title = '"#(exit) \\ <b>../é\r\nSet-Cookie: a=b'
    server.edit(song, "set", title=title)
    moved = {"remove": {"vocals": server.notes(song, "vocals")}, "add": {"flute": [HIGH_A]}}
    server.edit(song, "notes", **moved)
    names = [file["name"] for file in server.get(f"/songs/{song}/files").json()]
    assert names[:3] == ["score.pdf", "flute.pdf", "bass.pdf"]
    assert {"score.musicxml", "score.mid", "all.zip"} < set(names)

    def file(name, **layout):
        return server.get(f"/songs/{song}/files/{name}", params=layout)

    assert written_pitches(file("score.musicxml").text) == ["A5"]
    assert written_pitches(file("score.musicxml", transpose=2).text) == ["B5"]
    tracks = symusic.Score.from_midi(file("score.mid").content).tracks
    assert [note.pitch for note in tracks[0].notes] == [81]
    pdf = file("flute.pdf")
    printed = PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
    assert "#(exit)" in printed and "Flute" in printed and "Bass" not in printed
    assert "set-cookie" not in pdf.headers
    saved_as = unquote(pdf.headers["content-disposition"].partition("''")[2])
    assert saved_as == "#(exit) - -b-..-é Set-Cookie- a=b - flute.pdf"
    with zipfile.ZipFile(io.BytesIO(file("all.zip").content)) as archive:
        assert set(names[:3]) < set(archive.namelist())
        assert archive.read("score.musicxml") == file("score.musicxml").content
        kept = mimt.load(archive.extract("transcription.json", tmp_path))
    assert [len(part.notes) for part in kept.parts if part.name == "flute"] == [1]


def test_without_lilypond_a_pdf_says_how_to_get_it(server, song, monkeypatch):
    monkeypatch.setattr("mimt.export.lilypond.pdf.find_lilypond", lambda: None)
    answer = server.get(f"/songs/{song}/files/score.pdf")
    assert answer.status_code == 503
    assert "LilyPond is missing" in answer.json()["error"]
