"""Edits, reruns and engravings in one folder, in any order and at the same time."""

import json
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import mimt
from mimt.cli.work.songs import engrave_one, transcribe_all
from mimt.options import resolve_options
from tests.synthesis import write_duet, write_midi

RESULT = Path("out/duet")
STORED = RESULT / "transcription.json"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def changes(before, folder=RESULT):
    now = contents(folder)
    return {name for name in before.keys() | now.keys() if before.get(name) != now.get(name)}


@pytest.fixture
def run(cli):
    def run(line):
        ended = cli(*line.split(), "--quiet", "--formats", "ly,musicxml,midi")
        assert ended.returncode == 0
        return ended.stderr

    write_duet(Path("duet.mid"))
    run("transcribe duet.mid")
    return run


@pytest.mark.parametrize("source", ["out/duet", "copy.json -o out/duet"])
def test_engraving_one_part_changes_only_its_files(run, source):
    before = contents(RESULT)
    shutil.copy(STORED, "copy.json")
    assert run(f"engrave {source} --instruments vocals --transpose -2") == ""
    assert {Path(name).stem for name in changes(before)} == {"vocals"}
    assert before.keys() == contents(RESULT).keys()


def test_one_players_page_is_redone_without_the_others_warnings(run, cli):
    def warnings(*flags):
        lowered = ("--transpose", "-12", "--formats", "musicxml", "-q")
        return cli("engrave", RESULT, *lowered, *flags).stderr

    assert "bass: " in warnings("--instruments", "bass")
    assert "bass: " not in warnings("--instruments", "vocals")


def test_a_format_that_holds_only_the_whole_band_is_left_with_a_word(run, cli):
    before = contents(RESULT)
    warning = cli("engrave", RESULT, "--instruments", "bass", "--formats", "midi", "-q").stderr
    assert "left for the whole band: score.mid" in warning and not changes(before)


def test_a_score_of_some_parts_is_made_and_remade_where_the_band_has_none(run):
    for path in RESULT.glob("score.*"):
        path.unlink()
    for part in ("bass", "vocals"):
        run(f"engrave out/duet --instruments {part}")
        score = (RESULT / "score.musicxml").read_text().lower()
        assert score.count("<score-part ") == 1 and f">{part}</part-name>" in score


def test_a_part_for_another_instrument_leaves_the_one_it_is_made_from(run):
    run("transcribe duet.mid --instruments vocals")
    run("engrave out/duet --instruments clarinet")
    assert {"vocals.ly", "clarinet.ly"} <= contents(RESULT).keys()


def test_another_song_takes_the_folder_and_names_what_it_removes(run):
    mimt.save(mimt.transcribe("duet.mid", title="Another", tempo=60), "another.json")
    warnings = run("engrave another.json -o out/duet --instruments vocals")
    assert "removed" in warnings and "bass.ly" in warnings
    assert [part.name for part in mimt.load(STORED).parts] == ["vocals"]


def test_a_lead_sheet_goes_with_its_tune_but_not_for_being_left_out(run):
    assert run("engrave out/duet --editions parts") == ""
    assert (RESULT / "lead-sheet.ly").exists()
    write_midi(Path("duet.mid"), {"drums": [(beat, 1, 36 + 2 * (beat % 2)) for beat in range(16)]})
    assert "lead-sheet.ly" in run("transcribe duet.mid")
    assert not (RESULT / "lead-sheet.ly").exists()


def test_a_page_that_was_edited_is_kept_when_it_is_written_again(run):
    (RESULT / "score.ly").write_text("% my own")
    assert "kept as score.corrected.ly" in run("engrave out/duet")
    assert (RESULT / "score.corrected.ly").read_text() == "% my own"
    assert run("engrave out/duet") == ""


def test_trying_flags_on_one_corrected_file_piles_up_no_copies(run):
    STORED.write_text(STORED.read_text().replace('"C major"', '"Bb"'))
    assert [run(f"engrave out/duet -o trial --meter {n}/4") for n in (2, 3)] == ["", ""]


def test_a_failure_while_writing_spares_a_first_transcription_and_an_earlier_result(
    run, cli, monkeypatch
):
    before = contents(RESULT)
    monkeypatch.setattr("mimt.pipeline.notate", lambda *_: 1 / 0)
    for output in ("out", "new"):
        assert cli("transcribe", "duet.mid", "--key", "D", "-o", output).returncode == 1
    assert not changes(before)
    assert mimt.load("new/duet/transcription.json").key == "D major"


def test_two_runs_at_once_leave_one_whole_result_that_a_rerun_knows(tmp_path):
    options, songs = resolve_options({"formats": "ly,midi"}), []
    for program in (33, 53):
        (tmp_path / str(program)).mkdir()
        notes = {program: [(beat, 1, program + 5) for beat in range(8)]}
        songs.append(write_midi(tmp_path / f"{program}/song.mid", notes))

    def transcribe(song, output="both"):
        assert transcribe_all([song], tmp_path / output, options, quiet=True)
        return contents(tmp_path / output / "song")

    alone = [transcribe(song, f"alone {song.parent.name}") for song in songs]
    with ThreadPoolExecutor() as threads:
        list(
            threads.map(
                lambda song: transcribe_all([song], tmp_path / "both", options, quiet=True), songs
            )
        )
    assert contents(tmp_path / "both/song") in alone
    assert [transcribe(song) for song in songs] == alone


class Folder(RuleBasedStateMachine):
    """Each edit leaves a mark. While the user has not wiped a mark, some file must hold it."""

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.folder, self.marks, self.edits = self.root / "duet", set(), 0
        self.stored = self.folder / "transcription.json"

    def teardown(self):
        shutil.rmtree(self.root)

    def files(self):
        return sorted(self.folder.glob("*.json"))[::-1]

    def pick(self, number):
        files = [path for path in self.files() if not path.name.startswith(".")]
        return files[number % len(files)]

    def marks_in(self, *paths):
        return {mark for mark in self.marks if any(mark in path.read_text() for path in paths)}

    def run(self, work, **flags):
        """Whatever is removed or copied aside must be named."""
        before = contents(self.folder)
        with redirect_stderr(StringIO()) as said:
            assert work(resolve_options({"formats": "txt", **flags}))
        after = contents(self.folder).keys()
        copies = {name for name in after - before.keys() if "corrected" in name}
        assert all(name in said.getvalue() for name in copies | (before.keys() - after))

    @initialize()
    def begin(self):
        write_duet(self.root / "duet.mid")
        self.transcribe(None, force=False)
        self.edit(0)

    @rule(instruments=st.sampled_from([None, "bass"]), force=st.booleans())
    def transcribe(self, instruments, force):
        songs = [self.root / "duet.mid"]
        self.run(
            lambda options: transcribe_all(songs, self.root, options, force=force, quiet=True),
            instruments=instruments,
        )

    @rule(number=st.integers(0, 2))
    def edit(self, number):
        self.edits += 1
        content, mark = json.loads(self.pick(number).read_text()), f"<{self.edits}>"
        self.pick(number).write_text(json.dumps(content | {"title": content["title"] + mark}))
        self.marks.add(mark)

    @rule(
        number=st.integers(0, 2),
        flags=st.sampled_from([{}, {"instruments": "bass"}, {"key": "D"}, {"title": "New"}]),
    )
    def engrave(self, number, flags):
        self.run(lambda options: engrave_one(self.pick(number), None, options, quiet=True), **flags)

    @rule(number=st.integers(0, 2))
    def load_and_engrave_in_python(self, number):
        mimt.engrave(mimt.load(self.pick(number)), self.folder, formats="json")

    @precondition(lambda self: self.pick(1) != self.stored)
    @rule()
    def delete_a_copy(self):
        copy = self.pick(1)
        self.marks = self.marks_in(*(path for path in self.files() if path != copy))
        copy.unlink()

    @invariant()
    def no_edit_is_gone(self):
        assert self.marks_in(*self.files()) == self.marks


TestFolder = Folder.TestCase
TestFolder.settings = settings(max_examples=settings().max_examples // 3, stateful_step_count=12)


@pytest.mark.parametrize("in_python", [False, True])
def test_a_correction_outlives_its_engraved_and_deleted_copy(in_python):
    folder = Folder()
    folder.begin()
    folder.transcribe(None, force=False)
    folder.load_and_engrave_in_python(1) if in_python else folder.engrave(1, {})
    folder.delete_a_copy()
    folder.transcribe(None, force=False)
    assert folder.marks_in(*folder.files()) == {"<1>"}
    folder.teardown()
