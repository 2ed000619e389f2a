"""A folder changes as a whole, and for one run at a time."""

import os
import signal
import threading
from pathlib import Path

import pytest

from mimt import MimtError
from mimt.storage.locking import locked
from mimt.storage.publishing import publishing

OLD, NEW = {"a": "old", "b": "old", "gone": "old"}, {"a": "new", "b": "new", "c": "new"}


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for name, text in OLD.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def publish(folder):
    with publishing(folder) as publication:
        publication.remove("gone")
        for name, text in NEW.items():
            publication.write(name, text)


def at_call(monkeypatch, owner, name, number, happen):
    real, calls = getattr(owner, name), iter(range(99))

    def call(*arguments):
        if next(calls) == number:
            happen()
        return real(*arguments)

    monkeypatch.setattr(owner, name, call)


@pytest.mark.parametrize("number", range(3))
@pytest.mark.parametrize(("step", "left"), [((os, "fsync"), OLD), ((Path, "replace"), NEW)])
def test_ctrl_c_at_any_step_leaves_the_old_or_the_new(folder, monkeypatch, step, number, left):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    at_call(monkeypatch, *step, number, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        publish(folder)
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler
    assert contents(folder) == left


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("number", range(3))
def test_a_file_that_cannot_be_replaced_takes_the_rest_back(folder, monkeypatch, number, has_links):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    at_call(monkeypatch, Path, "replace", number, refuse)
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    with pytest.raises(MimtError, match=f"{'abc'[number]}: cannot write it: Permission denied"):
        publish(folder)
    assert contents(folder) == OLD


def test_an_inner_publication_waits_for_the_outer(folder):
    with publishing(folder):
        publish(folder)
        assert (folder / "a").read_text() == "old"
    assert contents(folder) == NEW


def test_a_second_run_waits_even_while_the_first_takes_its_empty_folder_away(tmp_path):
    folder, is_waiting = tmp_path / "out/song", threading.Event()

    def second():
        with locked(folder, is_waiting.set):
            (folder / "a").write_text("second")

    with locked(folder):
        (thread := threading.Thread(target=second)).start()
        assert is_waiting.wait(60) and not contents(folder)
    thread.join()
    assert contents(folder) == {"a": "second"}


def test_a_run_that_writes_nothing_leaves_no_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), publishing(tmp_path / "out/song") as publication:
        publication.write("a", "new")
        publication.write("b", str(1 / 0))
    assert not list(tmp_path.iterdir())
