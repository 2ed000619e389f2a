"""Turn a band recording into one engraved score per instrument.

The names in `__all__` are the whole public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mimt.errors import MimtError, NoMusicError
from mimt.music.transcription import Note, Part, Transcription

if TYPE_CHECKING:
    from mimt.api import engrave, load, save, transcribe
    from mimt.live.stream import NoteStream

__version__ = "0.1.0"
__all__ = [
    "MimtError",
    "NoMusicError",
    "Note",
    "NoteStream",
    "Part",
    "Transcription",
    "engrave",
    "load",
    "save",
    "transcribe",
]


def __getattr__(name: str) -> Any:
    """Import the stages on first use: they bring NumPy and more, which takes a second."""
    if name not in __all__:
        raise AttributeError(f"module 'mimt' has no attribute {name!r}")
    return getattr(import_module("mimt.live.stream" if name == "NoteStream" else "mimt.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
