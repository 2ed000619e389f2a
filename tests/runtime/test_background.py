import threading

import pytest

from mimt.errors import MimtError
from mimt.runtime.background import in_background
from mimt.runtime.progress import no_progress


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr("mimt.runtime.background.usable_cores", lambda: 2)


def test_the_work_starts_at_once_and_its_progress_comes_on_the_callers_thread():
    has_started, was_heard, reports = threading.Event(), threading.Event(), set()

    def work(progress):
        progress("rhythm", 0.5)
        has_started.set()
        return was_heard.wait(60)

    def listener(stage, done):
        reports.add((stage, done, threading.current_thread()))
        was_heard.set()

    with in_background(work) as result:
        assert has_started.wait(60)
        assert result(listener) is True
    assert reports == {("rhythm", 0.5, threading.current_thread())}


def test_the_works_error_is_raised_to_whoever_waits():
    def work(_):
        raise MimtError("no madmom")

    with pytest.raises(MimtError, match="no madmom"), in_background(work) as result:
        result(no_progress)


def test_an_interruption_stops_the_work():
    threads, finished = set(threading.enumerate()), []

    def work(progress):
        for _ in range(6000):
            progress("rhythm", 0)
            threading.Event().wait(0.01)
        finished.append(True)

    with pytest.raises(KeyboardInterrupt), in_background(work):
        raise KeyboardInterrupt
    assert not finished
    assert set(threading.enumerate()) <= threads


def test_with_one_core_the_caller_does_the_work(monkeypatch):
    monkeypatch.setattr("mimt.runtime.background.usable_cores", lambda: 1)
    with in_background(lambda _: threading.current_thread()) as result:
        assert result(no_progress) is threading.current_thread()
