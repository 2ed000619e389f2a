"""The official models, and where they are kept."""

from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from mimt.errors import MimtError
from mimt.storage.media import is_folder

INDEX_FILE, DATA_FILE = "model.index", "model.data-00000-of-00001"


@dataclass(frozen=True)
class Model:
    """`release` names its archive and its folder. Without `elu`, it has leaky and plain ReLUs."""

    release: str
    stems: tuple[str, ...]
    elu: bool
    softmax: bool

    @property
    def name(self) -> str:
        return f"spleeter:{self.release}"


# The most stems first, which is the order in which `auto` tries them.
MODELS = {
    model.name: model
    for model in (
        Model("5stems", ("vocals", "piano", "drums", "bass", "other"), elu=True, softmax=True),
        Model("4stems", ("vocals", "drums", "bass", "other"), elu=True, softmax=False),
        Model("2stems", ("vocals", "accompaniment"), elu=False, softmax=False),
    )
}


def find_model(typed: str) -> Model:
    name = typed.strip().lower()
    if model := MODELS.get(name) or MODELS.get(f"spleeter:{name}"):
        return model
    raise MimtError(f"{typed!r} is not a model to download; use {', '.join(MODELS)}")


def folder_of(model: Model, root: Path | None) -> Path:
    """`root` is a `pretrained_models` folder or the model's own; None is mimt's."""
    if root is None:
        return user_data_path("mimt") / "spleeter" / model.release
    is_own = root.absolute().name == model.release and not is_folder(root / model.release)
    return root if is_own else root / model.release


def how_to_get(model: Model, root: Path | None) -> str:
    where = " with the same --spleeter-models" if root else ""
    return f"run `mimt models download {model.name}`{where}"
