import numpy as np
import pytest

from mimt.separation.spleeter.checkpoint import read_index
from mimt.separation.spleeter.models import DATA_FILE, INDEX_FILE
from tests.separation import random_spleeter


@pytest.fixture(scope="session")
def recorded():
    """What the real package wrote and answered."""
    with np.load(random_spleeter.RECORD) as record:
        return dict(record)


@pytest.fixture(scope="session")
def pretrained_models(recorded, tmp_path_factory):
    """Return a function that adds a model to a folder: TensorFlow's index, and the same weights."""
    root = tmp_path_factory.mktemp("pretrained_models")

    def holding(release):
        if not (folder := root / release).exists():
            folder.mkdir()
            index = recorded[f"{release} index"].tobytes()
            (folder / INDEX_FILE).write_bytes(index)
            with (folder / DATA_FILE).open("wb") as data:
                for name, entry in read_index(index).items():
                    data.seek(entry.offset)
                    is_weight = entry.is_float  # the one other entry counts the steps: none
                    data.write(random_spleeter.tensor(name, entry.shape) if is_weight else bytes(8))
        return root

    return holding


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setattr("mimt.runtime.networks.user_cache_path", lambda _: tmp_path / "cache")
    return tmp_path / "cache"
