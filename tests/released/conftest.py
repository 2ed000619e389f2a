"""What 2783b0e, the first release, has promised. These tests pass on that release too.

They use only what its manual offers. Add to them; a change that they refuse is a broken promise.
"""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A copy of what the release wrote, as the working folder."""
    shutil.copytree(Path(__file__).parent / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(cli, files):
    """Run a command line, and require its exit status."""

    def run(line, *more, status=0):
        ended = cli(*line.split(), *more)
        assert ended.returncode == status, ended.stderr
        return ended

    return run
