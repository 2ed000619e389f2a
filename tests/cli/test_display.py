from dataclasses import replace
from pathlib import Path

import pytest

import mimt
from mimt.cli.display import show_error, summary
from mimt.music.transcription import CrossCheck, Reading, Section
from tests.synthesis import duet

FILES = [Path("out/my song/transcription.json"), Path("out/my song/bass.pdf")]


def with_runner_up(tempo, meter, downbeat):
    check = CrossCheck((), 0.6, Reading("ar", tempo, meter, downbeat, 0.4))
    return summary(Path("a.mp3"), replace(duet(), cross_check=check), FILES)


def test_the_summary_says_what_was_heard_and_where_it_is():
    assert summary(Path("a.mp3"), duet(), FILES).splitlines() == [
        "a.mp3",
        "  Parts   vocals (16 notes), bass (8 notes)",
        "  Tempo   120 BPM",
        "  Meter   4/4",
        "  Key     C major",
        "  Tuning  A = 440 Hz",
        "  Stems   none used",
        "  Folder  out/my song",
        "  Files   transcription.json, bass.pdf",
    ]


@pytest.mark.parametrize(
    ("reading", "flags"),
    [
        ((60, "4/4", 0), "--tempo 60 --downbeat 0.00"),
        ((120, "3/4", None), "--meter 3/4"),
        ((121, "4/4", 1), "--downbeat 1.00"),
    ],
)
def test_the_runner_up_comes_with_the_command_that_chooses_it(reading, flags):
    command = f"mimt engrave 'out/my song/transcription.json' {flags}"
    assert with_runner_up(*reading).endswith(command)


def test_a_runner_up_that_agrees_is_not_mentioned():
    assert "engrave" not in with_runner_up(121, "4/4", 2.01)


def test_an_error_is_one_line_whatever_the_file_is_called(capsys):
    show_error("two\nlines\x1b[2J.wav: the file is empty")
    assert capsys.readouterr().err == "mimt: two\\nlines\\x1b[2J.wav: the file is empty\n"


def test_the_summary_gives_the_form():
    sections = (Section(0, 4, "A", "Intro"), Section(4, 64, "B"), Section(64.4, 70, "A"))
    lines = summary(Path("a.mp3"), replace(duet(), sections=sections), FILES).splitlines()
    assert "  Form    A Intro 0:00, B 0:04, A 1:04" in lines


def test_the_summary_gives_the_written_keys(cli):
    mimt.save(duet(), "transcription.json")
    flags = ("--transpose-to", "Eb", "--part-as", "vocals=alto-sax", "--formats", "json")
    run = cli("engrave", "transcription.json", *flags)
    assert "  Written the score in Eb major, vocals in C major" in run.stdout.splitlines()
