"""The separators, by name. Each imports its work only when it runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mimt.errors import MimtError
from mimt.runtime.bundled import MODELS
from mimt.runtime.methods import Method
from mimt.runtime.networks import CPU, DeviceError
from mimt.separation.spleeter import models as spleeter
from mimt.storage.media import is_folder

if TYPE_CHECKING:
    from mimt.separation.separator import Separator
    from mimt.separation.spleeter.checkpoint import Checkpoint
    from mimt.separation.trained import TrainedSeparator

AUTO, BUNDLED, CENTRE, NONE = "auto", "bundled", "centre", "none"
BUNDLED_MODEL = MODELS / "separator.onnx"


@dataclass(frozen=True, kw_only=True)
class SeparationOptions:
    """`separator` is a name or an ONNX file's path. The user's own `stems` take its place."""

    separator: str = AUTO
    stems: Path | None = None
    spleeter_models: Path | None = None
    save_stems: bool = False
    device: str = CPU


@dataclass(frozen=True)
class Choice:
    """A separator that is not loaded yet. `name` is what the user is told.

    `weights` say, for each of its stems, how much the detector's opinion of it counts against its
    opinion of the mix, from 0 to 1.
    """

    name: str
    load: Callable[[], "Separator"]
    weights: dict[str, float]
    load_trained: Callable[[], "TrainedSeparator"] | None = None  # the same, if it is of that kind

    @property
    def hears_stereo(self) -> bool:
        return self.load_trained is None


# The detector was trained on mixes, and more trust than this in leaky stems costs it notes.
_TRAINED_WEIGHTS = {"vocals": 0.3, "piano": 0.3, "drums": 0.5, "bass": 0.3, "other": 0.3}
_SPLEETER_WEIGHT = 0.3
_CENTRE_WEIGHTS = {"vocals": 0.3, "accompaniment": 0.3}


def choose_separator(options: SeparationOptions) -> Choice | None:
    """Raises MimtError at once if the weights are missing, rather than after the detection."""
    if method := SEPARATORS.get(options.separator):
        return method.run(options)
    path = Path(options.separator)
    return _trained(path.name, path, options)


def _best_at_hand(options: SeparationOptions) -> Choice:
    root = options.spleeter_models
    for model in spleeter.MODELS.values():
        if is_folder(spleeter.folder_of(model, root)):
            return _spleeter(model, options)
    if root:
        raise MimtError(f"{root}: it has no 2stems, 4stems or 5stems folder of Spleeter's")
    # A second pass over each bundled stem gains too little for its time: it is made on request.
    return replace(_bundled(options), weights=dict.fromkeys(_TRAINED_WEIGHTS, 0.0))


def _bundled(options: SeparationOptions) -> Choice:
    return _trained(BUNDLED, BUNDLED_MODEL, options)


def _trained(name: str, path: Path, options: SeparationOptions) -> Choice:
    load = partial(_load_trained, path, options.device)
    return Choice(name, load, _TRAINED_WEIGHTS, load)


def _spleeter(model: spleeter.Model, options: SeparationOptions) -> Choice:
    root = options.spleeter_models
    load = partial(_load_spleeter, model, root, open_checkpoint(model, root), options.device)
    return Choice(model.name, load, dict.fromkeys(model.stems, _SPLEETER_WEIGHT))


def _centre(options: SeparationOptions) -> Choice:
    return Choice(CENTRE, _load_centre, _CENTRE_WEIGHTS)


class _Separators(dict[str, Method[Callable[[SeparationOptions], Choice | None]]]):
    """Programs may also read this table as the sequence of its names."""

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(key) if isinstance(key, str) else tuple(self)[key]

    def index(self, name: str) -> int:
        return tuple(self).index(name)


SEPARATORS = _Separators(
    {
        AUTO: Method(
            "the installed Spleeter model with the most stems, or else ours", _best_at_hand
        ),
        BUNDLED: Method("the small U-Net that comes with mimt", _bundled),
        **{
            name: Method(f"Spleeter's {', '.join(model.stems)}", partial(_spleeter, model))
            for name, model in spleeter.MODELS.items()
        },
        CENTRE: Method("what is equal in both channels is the voice", _centre),
        NONE: Method("no stems", lambda options: None),
    }
)


def open_checkpoint(model: spleeter.Model, root: Path | None) -> "Checkpoint":
    from mimt.separation.spleeter.checkpoint import Checkpoint

    try:
        return Checkpoint(spleeter.folder_of(model, root))
    except (MimtError, OSError) as error:
        raise _unusable(model, root, error) from error


def _unusable(model: spleeter.Model, root: Path | None, cause: Exception) -> MimtError:
    folder = spleeter.folder_of(model, root)
    problem = f"{folder}: {cause}" if is_folder(folder) else f"{model.name} is not in {folder}"
    return MimtError(f"{problem}; {spleeter.how_to_get(model, root)}")


def _load_spleeter(
    model: spleeter.Model, root: Path | None, checkpoint: "Checkpoint", device: str
) -> "Separator":
    from mimt.separation.spleeter.networks import SpleeterSeparator

    try:
        return SpleeterSeparator(model, checkpoint, device)
    except DeviceError:
        raise
    except MimtError as error:
        raise _unusable(model, root, error) from error


def _load_trained(path: Path, device: str) -> "TrainedSeparator":
    from mimt.separation.trained import TrainedSeparator

    return TrainedSeparator(path, device)


def _load_centre() -> "Separator":
    from mimt.separation.centre import CentreSeparator

    return CentreSeparator()
