import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.evaluation.figures.stems import clip_sdr
from mimt.separation import SeparationOptions, choose_separator
from mimt.separation.spleeter import checkpoint, networks
from mimt.separation.spleeter.models import DATA_FILE, INDEX_FILE, MODELS, folder_of
from mimt.separation.splitting import split
from tests.separation import random_spleeter


def load(name, root):
    return choose_separator(SeparationOptions(separator=name, spleeter_models=root)).load()


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_stems_equal_the_real_packages(model, pretrained_models, recorded):
    mix, separator = random_spleeter.sound().T, load(model.name, pretrained_models(model.release))
    stems = np.concatenate(list(split([mix], 44_100, separator)), axis=-1)
    theirs, ours = recorded[f"{model.release} stems"], stems[..., random_spleeter.RECORDED]
    assert min(map(clip_sdr, theirs, ours)) > 60
    assert clip_sdr(theirs[0], ours[1]) < 10  # the stems are not all alike
    assert clip_sdr(mix, stems.sum(axis=0)) > 90


def test_a_model_is_converted_once_and_a_damaged_cache_is_made_again(
    pretrained_models, cache, monkeypatch
):
    root, built, build = pretrained_models("2stems"), [], networks.build_graph
    load("spleeter:2stems", root)
    next(cache.glob("*/accompaniment.onnx")).write_bytes(b"half a file")
    monkeypatch.setattr(
        networks, "build_graph", lambda *a, **k: built.append(a[1]) or build(*a, **k)
    )
    separator = load("spleeter:2stems", root)
    assert built == [1]
    surround = np.tile(random_spleeter.sound(0.2).T, (3, 1))
    stems = np.concatenate(list(split([surround], 44_100, separator)), axis=-1)
    np.testing.assert_allclose(stems.sum(axis=0), surround, atol=1e-5)


def overwrite(path, offset, content):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(content)


FAULTS = {
    "spleeter:2stems is not in": shutil.rmtree,
    "model.index is missing": lambda folder: [path.unlink() for path in folder.iterdir()],
    "00001 is empty": lambda folder: (folder / DATA_FILE).write_bytes(b""),
    "00001 is truncated": lambda folder: (folder / DATA_FILE).write_bytes(bytes(1000)),
    "00001 is damaged": lambda folder: overwrite(folder / DATA_FILE, 10**7, bytes(4)),
    "index is truncated or damaged": lambda folder: overwrite(folder / INDEX_FILE, 99, b"??"),
}


@pytest.mark.parametrize("message", FAULTS)
def test_bad_weights_are_an_error_that_says_what_to_do(message, pretrained_models, cli):
    shutil.copytree(pretrained_models("2stems") / "2stems", "models/2stems")
    FAULTS[message](Path("models/2stems"))
    soundfile.write("song.wav", random_spleeter.sound(0.2), 44_100)
    flags = "--separator", "spleeter:2stems", "--spleeter-models", "models", "--quiet"
    result = cli("separate", "song.wav", *flags)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
    assert "mimt models download spleeter:2stems" in result.stderr
    assert not Path("out/song").exists()


def test_another_models_checkpoint_is_refused(pretrained_models, tmp_path):
    shutil.copytree(pretrained_models("2stems") / "2stems", tmp_path / "4stems")
    with pytest.raises(MimtError, match="another network's checkpoint"):
        load("spleeter:4stems", tmp_path)


def test_auto_takes_the_official_model_with_the_most_stems(pretrained_models):
    assert choose_separator(SeparationOptions()).name == "bundled"
    for name in ("spleeter:2stems", "spleeter:5stems"):
        folder = folder_of(MODELS[name], None)
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.symlink_to(pretrained_models(folder.name) / folder.name)
        assert choose_separator(SeparationOptions()).name == name
    own = SeparationOptions(spleeter_models=pretrained_models("2stems") / "2stems")
    assert choose_separator(own).name == "spleeter:2stems"


def test_a_named_folder_without_models_is_not_passed_over(tmp_path):
    with pytest.raises(MimtError, match="no 2stems, 4stems or 5stems"):
        choose_separator(SeparationOptions(spleeter_models=tmp_path))


def test_the_index_gives_the_layers_of_the_paper(recorded):
    entries = checkpoint.read_index(recorded["5stems index"].tobytes())
    assert len(entries) == 371
    assert entries["conv2d/kernel"].shape == (5, 5, 2, 16)
    assert entries["conv2d_transpose_29/kernel"].shape == (5, 5, 1, 32)
    assert sum(entry.size for entry in entries.values()) == 196_535_188  # as Deezer's file


@given(st.integers(0, 5300), st.binary(max_size=8), st.integers(0, 60))
def test_a_spoilt_index_is_read_rightly_or_refused(recorded, place, inserted, removed):
    index = recorded["2stems index"].tobytes()
    with suppress(MimtError):
        spoilt = checkpoint.read_index(index[:place] + inserted + index[place + removed :])
        assert spoilt == checkpoint.read_index(index)
