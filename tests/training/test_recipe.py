import pytest

from mimt.errors import MimtError
from mimt.runtime.bundled import CONFIGS
from training.detector.recipe import DetectorRecipe
from training.recipe import read_recipe


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("detector*.toml")), ids=lambda path: path.name)
def test_shipped_recipes_credit_their_sources_and_use_no_non_commercial_ones(path):
    sources = [s for _, kind in read_recipe(path, DetectorRecipe).sources for s in kind]
    assert sources and all(source.credit != "not stated" for source in sources)
    assert not any("NC" in source.licence or "_NC" in str(source.path) for source in sources)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[sources]\n[schedule]\nsteps = 5\nsed = 1", "schedule.sed: no such setting"),
        ("[sources]\n[schedule]\nsteps = -5", "schedule.steps: .* greater than 0"),
        ("format = 2\n[sources]\n[schedule]\nsteps = 5", "format 2 is newer"),
    ],
)
def test_a_bad_recipe_is_named_with_its_key(tmp_path, text, cause):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(MimtError, match=f"mine.toml: {cause}"):
        read_recipe(tmp_path / "mine.toml", DetectorRecipe)


def test_a_recipe_extends_another_key_by_key(tmp_path):
    (tmp_path / "a.toml").write_text("[sources]\n[schedule]\nsteps = 5\nseed = 3")
    (tmp_path / "b.toml").write_text('extends = "a.toml"\n[schedule]\nsteps = 7')
    schedule = read_recipe(tmp_path / "b.toml", DetectorRecipe).schedule
    assert (schedule.steps, schedule.seed) == (7, 3)
    (tmp_path / "a.toml").write_text('extends = "b.toml"')
    with pytest.raises(MimtError, match="extends itself"):
        read_recipe(tmp_path / "b.toml", DetectorRecipe)
