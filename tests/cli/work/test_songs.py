"""`mimt transcribe` and `mimt engrave`. MIDI input keeps the detector out of these tests."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import mimt
from mimt.cli.work.songs import transcribe_all
from mimt.evaluation.sheets import read_sheet
from mimt.options import resolve_options
from tests.processes import in_a_terminal, wait_for
from tests.synthesis import duet, write_duet, write_midi

RESULT = Path("out/duet")
STORED = RESULT / "transcription.json"


@pytest.fixture
def transcribe(cli):
    write_duet(Path("duet.mid"))
    return lambda *flags: cli("transcribe", "duet.mid", "--formats", "ly,musicxml", *flags)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def correct_the_key():
    STORED.write_text(STORED.read_text().replace('"C major"', '"Bb"'))
    return STORED.read_bytes()


def fake_lilypond(folder, script):
    (folder / "lilypond").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "lilypond").chmod(0o755)
    return str(folder / "lilypond")


def test_progress_and_the_summary_are_shown_unless_quiet(transcribe):
    run = transcribe()
    assert run.returncode == 0
    assert "duet.mid: notation" in run.stderr and "vocals (16 notes), bass (8" in run.stdout
    quiet = transcribe("--quiet")
    assert (quiet.returncode, quiet.stdout, quiet.stderr) == (0, "", "")


def test_a_freely_played_take_gets_its_beats_and_meter_from_its_notes(cli):
    beats = 1 + np.cumsum(np.random.default_rng(0).normal(1.17, 0.02, 48))  # 103 BPM
    waltz = [(beat, 2.5, (48, 43)[n % 2]) for n, beat in enumerate(beats[::3])]
    for n, beat in enumerate(beats):
        waltz += [(beat, 0.6, pitch) for pitch in ((64, 67), (62, 65))[n // 3 % 2] if n % 3]
    cli("transcribe", write_midi(Path("duet.mid"), {0: waltz}), "--formats", "json")
    result = mimt.load(STORED)
    assert (result.meter, result.tempo) == ("3/4", pytest.approx(103, rel=0.04))
    assert min(abs(np.array(result.downbeats) - beats[12] / 2)) < 0.05


def test_bad_files_get_a_line_each_and_the_rest_are_done(transcribe):
    Path("empty.wav").touch()
    Path("lyrics.mp3").write_text("la la la")
    run = transcribe("empty.wav", "lyrics.mp3", write_duet(Path("last.mid")), "--quiet")
    assert run.returncode == 1
    assert run.stderr.splitlines() == [
        "mimt: empty.wav: the file is empty",
        "mimt: lyrics.mp3: it is a text file, not audio",
    ]
    assert sorted(path.name for path in Path("out").iterdir()) == ["duet", "last"]


def test_a_bad_value_stops_the_run_with_one_line(transcribe):
    run = transcribe("--meter", "waltz")
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "'waltz' is not a meter" in run.stderr and not Path("out").exists()


def test_namesakes_from_two_folders_both_survive(cli):
    for folder, pitch in (("live", 60), ("studio", 72)):
        Path(folder).mkdir()
        write_midi(Path(folder, "song.mid"), {0: [(beat, 1, pitch) for beat in range(8)]})
    assert cli("transcribe", "live", "studio", "--formats", "json").stdout.endswith("2 of 2 done\n")
    for folder, pitch in (("live", 60), ("studio", 72)):
        assert mimt.load(f"out/song ({folder})/transcription.json").parts[0].notes[0].pitch == pitch


def test_overrides_reach_the_result(transcribe):
    music = ("--tempo", 60, "--meter", "3/4", "--key", "f#m", "--downbeat", 1, "--end", "0:07")
    assert transcribe(*music, "--instruments", "Vocals").returncode == 0
    result = mimt.load(STORED)
    assert (result.tempo, result.meter, result.key) == (60, "3/4", "F# minor")
    assert {1, 4} <= set(result.downbeats)
    assert [(part.name, len(part.notes)) for part in result.parts] == [("vocals", 14)]


def test_the_pages_flags_reach_the_page_and_leave_the_stored_notes(transcribe):
    Path("band.toml").write_text('paper = "letter"\nbass-tuning = "five-string"')
    transcribe("--config", "band.toml", "--transpose", "-2", "--title", "Lower")
    page = (RESULT / "bass.ly").read_text()
    assert "letter" in page and "Lower" in page and "B E A D G" in page
    assert read_sheet(RESULT / "score.musicxml").fifths == -2
    assert mimt.load(STORED).parts[0].notes[0].pitch == 60


def test_a_rerun_leaves_no_stale_part_and_spares_the_users_files(transcribe):
    transcribe()
    (RESULT / "notes.txt").write_text("mine")
    transcribe("--instruments", "bass")
    assert not (RESULT / "vocals.ly").exists()
    assert (RESULT / "bass.ly").exists() and (RESULT / "notes.txt").exists()


def test_a_rerun_keeps_corrections_and_says_so_even_when_quiet(transcribe):
    transcribe()
    corrected = correct_the_key()
    assert "kept as transcription.corrected.json" in transcribe("--quiet").stderr
    assert (RESULT / "transcription.corrected.json").read_bytes() == corrected
    assert mimt.load(STORED).key == "C major"


def test_a_rerun_that_fails_leaves_corrections_where_they_are(transcribe):
    transcribe()
    corrected = correct_the_key()
    (RESULT / "score.mid").mkdir()
    assert transcribe("--formats", "midi").returncode == 1
    assert STORED.read_bytes() == corrected


def test_engraving_follows_corrections_and_overrides_and_never_changes_its_input(transcribe, cli):
    transcribe()
    corrected = correct_the_key()
    assert cli("engrave", RESULT, "--formats", "musicxml", "--meter", "3/4").returncode == 0
    sheet = read_sheet(RESULT / "score.musicxml")
    assert (sheet.fifths, sheet.time_signature) == (-2, ("3", "4"))
    assert STORED.read_bytes() == corrected


def test_engraving_elsewhere_gives_the_same_files(transcribe, cli):
    transcribe()
    cli("engrave", STORED, "-o", "again", "--formats", "ly,musicxml")
    assert contents(Path("again")) == contents(RESULT)


def test_each_command_sends_the_others_input_to_it(transcribe, cli):
    transcribe()
    assert "`mimt engrave`" in cli("transcribe", STORED).stderr
    assert "`mimt transcribe`" in cli("engrave", "duet.mid").stderr


@pytest.mark.parametrize(
    ("script", "cause"),
    [(None, "LilyPond is missing"), ("echo 'error: no fonts' >&2; exit 1", "no fonts")],
)
def test_without_lilypond_the_other_formats_are_written(
    transcribe, monkeypatch, tmp_path, script, cause
):
    program = script and fake_lilypond(tmp_path, script)
    monkeypatch.setattr("mimt.export.lilypond.pdf.find_lilypond", lambda: program)
    run = transcribe("--formats", "pdf", "--quiet")
    assert run.returncode == 1
    assert cause in run.stderr and "pip install lilypond" in run.stderr
    assert transcribe("--formats", "pdf").returncode == 1  # unfinished, so not skipped
    assert (RESULT / "score.musicxml").exists() and not list(RESULT.glob("*.pdf"))


def test_a_read_only_folder_is_refused_before_any_input_is_read():
    options, user = resolve_options({}), os.geteuid()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o555)
        os.seteuid(user or 65534)  # root may write anywhere
        try:
            with pytest.raises(mimt.MimtError, match="cannot write there: Permission denied"):
                transcribe_all([Path("not even there.mp3")], Path(folder), options, quiet=True)
        finally:
            os.seteuid(user)


def mimt_with_lilypond(program):
    """The command, in a process of its own, with a stand-in for LilyPond."""
    patch = f"import mimt.export.lilypond.pdf as pdf; pdf.find_lilypond = lambda: {program!r}"
    return [sys.executable, "-c", f"{patch}; import mimt.cli; mimt.cli.main()"]


def test_three_files_go_through_a_while_read_loop(tmp_path):
    names = [write_duet(tmp_path / f"take {number}.mid").name for number in range(3)]
    loop = 'while read -r file; do "$@" transcribe "$file" --formats pdf; done'
    command = ["sh", "-c", loop, "sh", *mimt_with_lilypond(fake_lilypond(tmp_path, "cat"))]
    subprocess.run(command, input="\n".join([*names, ""]), text=True, cwd=tmp_path)
    assert len(list(tmp_path.glob("out/take */transcription.json"))) == 3


def test_ctrl_c_stops_the_run_and_leaves_earlier_results_whole(tmp_path):
    result = tmp_path / RESULT
    mimt.engrave(duet(), result, formats="ly")
    (result / "score.pdf").write_bytes(b"%PDF of the last run %%EOF")
    earlier = contents(result)
    stuck = fake_lilypond(tmp_path, f"touch '{tmp_path}/started'; exec sleep 600")
    with in_a_terminal(*mimt_with_lilypond(stuck), "engrave", result, "--formats", "pdf") as run:
        wait_for((tmp_path / "started").exists)
        os.killpg(run.pid, signal.SIGINT)
        assert "Traceback" not in run.communicate()[1]
    assert run.returncode == 130
    assert contents(result) == earlier
