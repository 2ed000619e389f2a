"""Settings and fixtures for every test."""

import sys
from contextlib import suppress
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
# For a longer search: pytest --hypothesis-profile thorough -m hypothesis
settings.register_profile(
    "thorough", settings.get_profile("repeatable"), derandomize=False, max_examples=1000
)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True, scope="session")
def same_examples_in_any_order():
    """Hypothesis also tries the numbers in our source, but only of the modules loaded so far."""
    if settings().derandomize:
        with suppress(ImportError, AttributeError):  # it has no public switch for that
            from hypothesis.internal.conjecture import providers

            providers._get_local_constants = providers.Constants


@pytest.fixture(autouse=True)
def no_downloaded_models(monkeypatch, tmp_path):
    """A model that the developer has downloaded would become the default separator."""
    monkeypatch.setattr("mimt.separation.spleeter.models.user_data_path", tmp_path.joinpath)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))  # for worker processes


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the `mimt` command in this process, in an empty folder."""
    from mimt.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mimt", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return CompletedProcess(arguments, stop.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[1] / "examples"
