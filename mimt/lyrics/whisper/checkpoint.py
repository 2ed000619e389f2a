"""Find a Whisper model's files: in a folder, in the hub's cache, or on the hub."""

import hashlib
import json
import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.runtime.progress import Progress
from mimt.storage.files import read_text

_LIBRARIES = ("huggingface_hub", "safetensors", "tokenizers")
_WEIGHTS = "model.safetensors"
_FILES = ("config.json", "generation_config.json", "tokenizer.json", _WEIGHTS)
MODELS = ("tiny", "base", "small", "medium", "large-v3-turbo", "large-v3")
_STAGE = "fetching the model for lyrics"


@dataclass(frozen=True)
class Checkpoint:
    """A model as Hugging Face's transformers saves it. `config` holds both of its configs."""

    folder: Path
    config: dict[str, Any]

    @property
    def fingerprint(self) -> str:
        """Differs whenever the weights may."""
        weights = (self.folder / _WEIGHTS).resolve()
        status = weights.stat()
        facts = (weights, status.st_size, status.st_mtime_ns, self.config.get("alignment_heads"))
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]

    def tensor(self, name: str) -> NDArray[np.float32]:
        from safetensors import safe_open

        # Opened for each, or the whole file would stay mapped in memory.
        with safe_open(self.folder / _WEIGHTS, "numpy") as file:
            return file.get_tensor(f"model.{name}").astype(np.float32)


def find_checkpoint(name: str, progress: Progress) -> Checkpoint:
    """`name` is a folder, a size such as "small", or a model on the hub."""
    if not _has_extra():
        raise MimtError("hearing words needs an extra: in mimt's folder, pip install '.[lyrics]'")
    folder = Path(name).expanduser()
    if repository := _repository(name):
        folder = _cached(repository) or _fetched(repository, progress)
    elif not folder.is_dir():
        raise MimtError(f"{name}: no such folder; give --lyrics-model a folder, or 'small'")
    if missing := [file for file in _FILES if not (folder / file).is_file()]:
        raise MimtError(f"{folder}: not a Whisper model: it lacks {', '.join(missing)}")
    config = _json(folder / _FILES[0]) | _json(folder / _FILES[1])
    if config.get("model_type") != "whisper":
        raise MimtError(f"{folder}: not a Whisper model")
    return Checkpoint(folder, config)


def config_at_hand(name: str) -> Path | None:
    """Return the model's config, if the model can be used with nothing fetched or installed."""
    if not _has_extra():
        return None
    repository = _repository(name)
    folder = _cached(repository) if repository else Path(name).expanduser()
    return folder / _FILES[0] if folder and (folder / _WEIGHTS).is_file() else None


def _json(path: Path) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(content := json.loads(read_text(path)), dict):
            return content
    raise MimtError(f"{path}: not a model's config")


def _has_extra() -> bool:
    return all(find_spec(library) for library in _LIBRARIES)


def _repository(name: str) -> str | None:
    """A size is always OpenAI's. A name that could be a path is one, if its parent is there."""
    size = name.lower().removeprefix("openai/").removeprefix("whisper-")
    if size in MODELS and (size == name or not Path(name).is_dir()):
        return f"openai/whisper-{size}"
    is_name = re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", name, re.ASCII)
    return name if is_name and not Path(name).parent.is_dir() else None


def _cached(repository: str) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    with suppress(ValueError):  # not a name that the hub allows
        paths = [try_to_load_from_cache(repository, file) for file in _FILES]
        if all(isinstance(path, str) for path in paths):
            return Path(str(paths[0])).parent
    return None


def _fetched(repository: str, progress: Progress) -> Path:
    from huggingface_hub import errors, hf_hub_download

    log = logging.getLogger("huggingface_hub")
    level = log.level
    log.setLevel(logging.CRITICAL)  # it prints each retry
    try:
        progress(_STAGE, 0)
        for file in _FILES:
            bar = _bar(progress if file == _WEIGHTS else None)
            path = hf_hub_download(repository, file, tqdm_class=bar)
        progress(_STAGE, 1)
    except (
        errors.RepositoryNotFoundError,
        errors.RemoteEntryNotFoundError,
        errors.HFValidationError,
    ) as error:
        raise MimtError(f"the hub has no Whisper model {repository}; try 'small'") from error
    except (OSError, errors.HTTPError) as error:
        cause = getattr(error, "strerror", None) or "no answer from the Hugging Face hub"
        raise MimtError(
            f"cannot fetch {repository} ({cause}): "
            "go online once, or give --lyrics-model a folder that holds it"
        ) from error
    finally:
        log.setLevel(level)
    return Path(path).parent


def _bar(progress: Progress | None) -> Any:
    """Return a tqdm that draws nothing, and reports to `progress`."""
    from tqdm import tqdm

    class Bar(tqdm):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            self.size, self.done = options.get("total"), options.get("initial") or 0
            super().__init__(disable=True)

        def update(self, n: float | None = 1) -> None:
            self.done += n or 0
            if progress and self.size:
                progress(_STAGE, min(self.done / self.size, 1))

    return Bar
