"""Config files: the options that a user keeps."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mimt.errors import MimtError, blaming
from mimt.storage.files import read_toml
from mimt.storage.versions import CONFIG


def read_config(path: Path, is_path: Callable[[str, Any], bool]) -> Mapping[str, Any]:
    """Return the values by the options' names. Paths in the file start at its own folder."""
    content, values = read_toml(path), {}
    with blaming(path):
        for key, value in CONFIG.migrated(content).items():
            name = key.replace("-", "_")  # as on the command line
            if name in values:
                raise MimtError(f"{name} is given twice")
            if is_path(name, value):
                value = path.parent / os.path.expanduser(value)  # noqa: PTH111 (never raises)
            values[name] = value
    return values
