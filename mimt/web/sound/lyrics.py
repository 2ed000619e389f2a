"""Hear a song's words, or time a pasted sheet by its recording. This runs in a worker process."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mimt.audio import load_recording
from mimt.errors import MimtError
from mimt.lyrics import with_lyrics, with_sheet_text
from mimt.music.transcription import Transcription
from mimt.options import resolve_options
from mimt.runtime.progress import Progress


def find_words(
    transcription: Transcription,
    copy: Path,
    sheet: str | None,
    chosen: Mapping[str, Any],
    progress: Progress,
) -> dict[str, Any]:
    """Return the words, the names that a sheet gives to sections, and any warnings."""
    options, sound = resolve_options({**chosen, "lyrics": "auto"}).words, load_recording(copy)
    bare = replace(transcription, lyrics=(), warnings=())
    if sheet is None:
        found = with_lyrics(bare, sound, options, progress)
    else:
        found = with_sheet_text(bare, sheet, sound, options, progress)
    if not found.lyrics:
        raise MimtError("; ".join(found.warnings))
    names = {section.label: section.name for section in found.sections if section.name}
    return {"words": found.lyrics, "section_names": names, "warnings": found.warnings}
