"""Read, check and write transcription.json and the other files that people edit. Private."""

from mimt.storage.checks import checked
from mimt.storage.transcription_file import (
    FILE_NAME,
    is_corrected,
    load_transcription,
    save_keeping_corrections,
    save_transcription,
)

__all__ = [
    "FILE_NAME",
    "checked",
    "is_corrected",
    "load_transcription",
    "save_keeping_corrections",
    "save_transcription",
]
