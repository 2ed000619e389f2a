import numpy as np
import pytest
import soundfile
import torch

from mimt.errors import MimtError
from mimt.runtime.bundled import CONFIGS
from mimt.separation.bands import STEMS
from training.recipe import read_recipe
from training.separator.command import train_separator
from training.separator.examples import draw_example
from training.separator.losses import separator_losses
from training.separator.recipe import SeparatorRecipe, Shape
from training.separator.takes import multitrack_takes
from training.separator.validation import validate

SMALL = """
[network]
widths = [8, 8, 8, 8]
frames = 16
[schedule]
warmup_steps = 2
learning_rate = 0.02
"""
WIDE = SMALL.replace("[schedule]", "wide = true\n[schedule]")


@pytest.fixture
def musdb(tmp_path):
    """Songs of a low tone and strokes of noise."""
    time = np.arange(44_100) / 44_100
    for number, song in enumerate(("train/a", "train/b", "test/c")):
        (folder := tmp_path / "musdb" / song).mkdir(parents=True)
        bass = 0.2 * np.sin(2 * np.pi * (70, 110, 90)[number] * time)
        drums = np.random.default_rng(number).normal(0, 0.3, len(time)) * np.exp(-9 * (time % 0.2))
        stems = {"bass": bass, "drums": drums, "vocals": 0 * bass, "mixture": bass + drums}
        for name, samples in stems.items():
            soundfile.write(folder / f"{name}.wav", np.stack([samples] * 2, 1), 44_100, "FLOAT")
    return tmp_path / "musdb"


@pytest.mark.parametrize("network", [SMALL, WIDE], ids=["narrow", "wide"])
def test_a_musdb_folder_trains_a_separator_that_mimt_runs(musdb, tmp_path, network):
    config, model = tmp_path / "recipe.toml", tmp_path / "mine.onnx"
    config.write_text(f'{network}steps = 40\n[[multitracks]]\npath = "musdb"\ncredit = "Tones"')
    train_separator(config, tmp_path, tmp_path / "run", model)
    takes = multitrack_takes(musdb, tmp_path / "run" / "prepared")
    assert [take["bass"].instrument for take in takes.validation] == ["c"]
    figures = validate(model, takes.validation)
    assert min(figures["bass"] + figures["drums"]) > 8
    assert "| Tones |" in model.with_suffix(".md").read_text()


def test_synthetic_bands_are_rendered_from_a_detectors_sources(nsynth, tmp_path):
    sounds = f'[schedule]\nsteps = 1\n[[sources.nsynth]]\npath = "{nsynth.name}"\ncredit = "Keys"'
    (tmp_path / "sounds.toml").write_text(sounds)
    config = tmp_path / "recipe.toml"
    bands = '[bands]\nsounds = "sounds.toml"\ntakes = 3\nvalidation_takes = 1'
    config.write_text(f"{SMALL}steps = 2\n{bands}")
    train_separator(config, nsynth.parent, tmp_path / "run", tmp_path / "mine.onnx")
    assert "| Keys |" in (tmp_path / "mine.md").read_text()


def test_a_run_goes_on_from_a_wide_separator_and_lists_its_command_and_data(musdb, tmp_path):
    earlier = None
    for name, network in (("first", WIDE), ("second", SMALL)):
        config, model = tmp_path / f"{name}.toml", tmp_path / f"{name}.onnx"
        config.write_text(f'{network}steps = 2\n[[multitracks]]\npath = "musdb"\ncredit = "{name}"')
        train_separator(config, tmp_path, tmp_path / name, model, earlier, command=f"run {name}")
        earlier = model
    card = (tmp_path / "second.md").read_text()
    assert all(text in card for text in ("`run first`", "`run second`", "| first |", "4 steps"))


def test_the_right_masks_have_no_error_and_swapped_ones_a_large_one(musdb, tmp_path):
    takes = multitrack_takes(musdb, tmp_path / "prepared").training
    example = draw_example([takes], [], Shape(frames=16), np.random.default_rng(0))
    batch = {name: torch.from_numpy(values)[None] for name, values in example.items()}
    right = (batch["own"] + 1e-20).log()
    swapped = right.roll(1, 1)
    assert right.shape[1] == len(STEMS)
    assert separator_losses(lambda _: right, batch)["error"] < 0.05
    assert separator_losses(lambda _: swapped, batch)["error"] > 1


def test_a_recipe_without_sound_is_refused(tmp_path):
    (config := tmp_path / "recipe.toml").write_text(f"{SMALL}steps = 1")
    with pytest.raises(MimtError, match="nothing to train on"):
        train_separator(config, tmp_path, tmp_path / "run", tmp_path / "mine.onnx")


@pytest.mark.parametrize("config", sorted(CONFIGS.glob("separator*.toml")), ids=lambda p: p.name)
def test_the_shipped_recipes_name_their_sound(config):
    recipe = read_recipe(config, SeparatorRecipe)
    assert recipe.multitracks or (config.parent / recipe.bands.sounds).is_file()
