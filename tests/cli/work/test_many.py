"""Reruns, the tally and Ctrl-C, as the command shows them."""

import os
import signal
import sys
from pathlib import Path

import pytest

from mimt.storage.files import new_draft
from tests.processes import has_ended, in_a_terminal, wait_for, workers_of
from tests.synthesis import render, tune, wave_bytes, write_duet, write_midi


def inodes(folder):
    """A file that is written again gets another."""
    return {path.name: path.stat().st_ino for path in Path(folder).iterdir()}


@pytest.mark.parametrize("command", [("transcribe", "--formats", "json"), ("separate",)], ids=str)
def test_a_rerun_skips_a_finished_song_unless_forced(cli, command):
    Path("a.wav").write_bytes(wave_bytes(render(tune()[:2], 1.5)))
    cli(*command, "a.wav")
    first = inodes("out/a")
    again = cli(*command, "a.wav")
    assert (again.returncode, again.stderr) == (0, "") and "Skipped" in again.stdout
    assert inodes("out/a") == first
    assert "Skipped" not in cli(*command, "a.wav", "--force").stdout
    assert not inodes("out/a").items() & first.items()


def test_the_tally_lists_each_failure_with_its_cause(cli):
    Path("empty.wav").touch()
    Path("nothing").mkdir()
    cli("transcribe", write_duet(Path("old.mid")), "--formats", "json")
    inputs = "old.mid", "empty.wav", "nothing", write_duet(Path("new.mid"))
    run = cli("transcribe", *inputs, "--formats", "json", "--jobs", 2)
    assert run.returncode == 1
    assert run.stdout.splitlines()[-3:] == [
        "2 of 4 done (1 skipped as unchanged); 2 failed:",
        "  empty.wav: the file is empty",
        "  nothing: no audio, video or MIDI files directly in this folder",
    ]


def test_a_namesake_in_a_later_call_says_whose_result_it_replaces(cli):
    Path("live").mkdir()
    cli("transcribe", write_duet(Path("live/song.mid")), "--formats", "json")
    other = write_midi(Path("song.mid"), {0: [(beat, 1, 72) for beat in range(8)]})
    warning = cli("transcribe", other, "--formats", "json", "--quiet").stderr
    assert f"replaced the result of {Path('live/song.mid').absolute()}" in warning


def test_the_drafts_of_a_killed_run_are_cleared_away(cli):
    Path("out/a").mkdir(parents=True)
    draft, mine = new_draft(Path("out/a")), Path("out/a/.mine.part")
    for path in (draft, mine):
        path.touch()
        os.utime(path, (0, 0))
    cli("transcribe", write_duet(Path("a.mid")), "--formats", "json")
    assert mine.exists() and not draft.exists()


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_ends_the_workers_and_the_next_run_goes_on(cli, jobs):
    write_duet(Path("quick.mid"))
    for name in ("stuck.wav", "stuck too.wav"):
        os.mkfifo(name)  # whoever opens it waits for a writer
    flags = "--formats", "json", "--jobs", str(jobs)
    command = "transcribe", "quick.mid", "stuck.wav", "stuck too.wav", *flags
    with in_a_terminal(sys.executable, "-m", "mimt", *command) as run:
        assert run.stdout.readline() == "quick.mid\n"
        workers = wait_for(lambda: len(found := workers_of(run.pid)) == jobs and found)
        os.killpg(run.pid, signal.SIGINT)
        shown, errors = run.communicate()
    assert run.returncode == 130 and "Traceback" not in errors
    assert shown.endswith("1 of 3 done; 2 left for the next run\n")
    assert all(map(has_ended, workers))
    assert "Skipped" in cli("transcribe", "quick.mid", *flags).stdout
