"""Read the small models that are a few arrays of numbers in a JSON file."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from mimt.errors import MimtError
from mimt.storage.files import read_text


@cache
def read_fitted(path: Path, kind: str, version: int) -> dict[str, Any]:
    """Return the content of a file that must state this kind and format."""
    try:
        content = json.loads(read_text(path))
    except ValueError as error:
        raise MimtError(f"{path}: not valid JSON: {error}") from error
    if not isinstance(content, dict) or content.get("kind") != kind:
        raise MimtError(f"{path}: not a {kind} model fitted for mimt")
    if content.get("format") != version:
        raise MimtError(f"{path}: made for another version of mimt; fit it again")
    return content
