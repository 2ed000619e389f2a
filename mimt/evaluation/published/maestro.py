"""MAESTRO (Hawthorne et al., 2019): a table of piano recordings, each with its MIDI file."""

import csv
from pathlib import Path

from mimt.errors import MimtError
from mimt.storage.files import read_text
from mimt.storage.limits import MAX_JSON_MB

_COLUMNS = ("split", "audio_filename", "midi_filename")


def find_clips(folder: Path) -> list[tuple[str, Path | None, Path]]:
    """Take the test split, on which figures are reported."""
    if not (table := next(folder.glob("maestro-v*.csv"), None)):
        return []
    try:
        rows = list(csv.DictReader(read_text(table, max_mb=MAX_JSON_MB).splitlines()))
    except csv.Error as error:
        raise MimtError(f"{table}: not a valid table: {error}") from error
    listed = ([row.get(column) or "" for column in _COLUMNS] for row in rows)
    pairs = [
        (folder / audio, folder / midi)
        for split, audio, midi in listed
        if split == "test" and audio and midi
    ]
    if not pairs:
        raise MimtError(f"{table}: it lists no test recordings under {', '.join(_COLUMNS)}")
    return [(audio.stem, audio, midi) for audio, midi in pairs]
