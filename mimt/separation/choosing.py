"""The separators, by name. Each imports its work only when it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from mimt.errors import MimtError
from mimt.runtime.bundled import MODELS
from mimt.runtime.networks import CPU, DeviceError
from mimt.separation.spleeter import models as spleeter
from mimt.storage.media import is_folder

if TYPE_CHECKING:
    from mimt.separation.separator import Separator
    from mimt.separation.spleeter.checkpoint import Checkpoint

AUTO, BUNDLED, CENTRE, NONE = "auto", "bundled", "centre", "none"
SEPARATORS = (AUTO, BUNDLED, *spleeter.MODELS, CENTRE, NONE)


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
    hears_stereo: bool = True


# The detector was trained on mixes, and more trust than this in leaky stems costs it notes.
_TRAINED_WEIGHTS = {"vocals": 0.3, "piano": 0.3, "drums": 0.5, "bass": 0.3, "other": 0.3}
_SPLEETER_WEIGHT = 0.3
_CENTRE_WEIGHTS = {"vocals": 0.3, "accompaniment": 0.3}


def choose_separator(options: SeparationOptions) -> Choice | None:
    """Raises MimtError at once if the weights are missing, rather than after the listening."""
    name, root = options.separator, options.spleeter_models
    if name == AUTO:
        name = _best_at_hand(root)
    if name == NONE:
        return None
    if name == CENTRE:
        return Choice(name, _load_centre, _CENTRE_WEIGHTS)
    if model := spleeter.MODELS.get(name):
        checkpoint = open_checkpoint(model, root)
        weights = dict.fromkeys(model.stems, _SPLEETER_WEIGHT)
        return Choice(
            name, partial(_load_spleeter, model, root, checkpoint, options.device), weights
        )
    path = MODELS / "separator.onnx" if name == BUNDLED else Path(name)
    told = name if name == BUNDLED else path.name
    # The bundled stems gain the notes too little for their time, so they count only on request.
    weights = (
        dict.fromkeys(_TRAINED_WEIGHTS, 0.0) if options.separator == AUTO else _TRAINED_WEIGHTS
    )
    return Choice(told, partial(_load_trained, path, options.device), weights, hears_stereo=False)


def _best_at_hand(root: Path | None) -> str:
    for model in spleeter.MODELS.values():
        if is_folder(spleeter.folder_of(model, root)):
            return model.name
    if root:
        raise MimtError(f"{root}: it has no 2stems, 4stems or 5stems folder of Spleeter's")
    return BUNDLED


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


def _load_trained(path: Path, device: str) -> "Separator":
    from mimt.separation.trained import TrainedSeparator

    return TrainedSeparator(path, device)


def _load_centre() -> "Separator":
    from mimt.separation.centre import CentreSeparator

    return CentreSeparator()
