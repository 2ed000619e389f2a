"""Write a small model as JSON, in the form that `mimt.runtime.fitted` reads."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from mimt.storage.files import write_atomically

_ROW_OF_NUMBERS = re.compile(r"\[[-+\d.e,\s]+\]")


def write_fitted(path: Path, kind: str, version: int, content: Mapping[str, object]) -> None:
    text = json.dumps({"kind": kind, "format": version, **content}, indent=1)
    write_atomically(path, _ROW_OF_NUMBERS.sub(lambda row: str(json.loads(row[0])), text) + "\n")
