"""Find the music in a folder."""

from pathlib import Path

from mimt.errors import MimtError

MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi")
# Only folders are sifted by name. A file that the user names is tried whatever it is called.
_SOUND_SUFFIXES = (
    ".3gp", ".aac", ".ac3", ".aif", ".aifc", ".aiff", ".amr", ".ape", ".au", ".avi", ".caf",
    ".dsf", ".flac", ".flv", ".m2ts", ".m4a", ".m4b", ".m4v", ".mka", ".mkv", ".mov", ".mp2",
    ".mp3", ".mp4", ".mpeg", ".mpg", ".mts", ".oga", ".ogg", ".ogv", ".opus", ".w64", ".wav",
    ".webm", ".wma", ".wmv", ".wv",
)  # fmt: skip


def is_media(path: Path) -> bool:
    return path.suffix.lower() in (*_SOUND_SUFFIXES, *MIDI_SUFFIXES)


def is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # a name too long, or out of bounds: opening it will say which
        return False


def list_folder(folder: Path) -> list[Path]:
    """Return the files directly in a folder, without hidden ones such as macOS's `._song.mp3`."""
    try:
        return sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    except OSError as error:
        raise MimtError(f"{folder}: cannot read the folder: {error.strerror}") from error
