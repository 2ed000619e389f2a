"""The README's examples run as they are written."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

README = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL)


@pytest.fixture
def clone(cli, examples):
    shutil.copytree(examples, "examples")
    for name in ("song.mp3", "rehearsal.mp3"):  # a file is known by its content
        shutil.copy(examples / "band.ogg", name)
    shutil.copy(examples / "band.mid", "take.mid")
    Path("words.txt").write_text("Morning comes along the river\nCarry me back home")
    Path("runs/detector-nsynth").mkdir(parents=True)
    shutil.copy(examples.parent / "models/detector.onnx", "runs/detector-nsynth")


def test_the_commands_succeed(cli, clone, monkeypatch):
    monkeypatch.setitem(sys.modules, "huggingface_hub", None)  # a plain install
    lines = [shlex.split(line, comments=True) for b in blocks("sh") for line in b.splitlines()]
    commands = [words[1:] for words in lines if words[0] == "mimt" and words[1] != "serve"]
    assert len(commands) >= 7
    for command in commands:
        # Only the first engraves its PDFs, which take most of the time.
        is_quick = command is not commands[0] and command[0] in ("transcribe", "engrave", "split")
        run = cli(*command, *("--formats", "ly") * is_quick)
        assert run.returncode == 0, (command, run.stderr)
    assert {"guitar.pdf", "lead-sheet.pdf", "chart.pdf"} <= {
        p.name for p in Path("out/band").iterdir()
    }


def test_the_python_example_writes_its_scores(clone, capsys):
    (example,) = blocks("python")
    exec(example, {})
    assert "4/4 G major" in capsys.readouterr().out
    assert Path("out/band/score.pdf").is_file()


def test_every_link_in_the_docs_leads_somewhere():
    root = Path(__file__).parents[1]
    broken = []
    for page in (root / "README.md", *root.glob("docs/*.md"), *root.glob("models/*.md")):
        for name, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
