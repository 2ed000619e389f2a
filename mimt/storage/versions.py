"""The version of each kind of file that users keep, and the steps from its older versions."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mimt.errors import MimtError

Content = dict[str, Any]


@dataclass(frozen=True)
class FileFormat:
    """Migration n takes a file from format n to n + 1. Add to them; never change one."""

    migrations: tuple[Callable[[Content], Content], ...] = ()

    @property
    def version(self) -> int:
        return len(self.migrations) + 1

    def stamped(self, content: Content) -> Content:
        return {"format": self.version, **content}

    def migrated(self, content: Content) -> Content:
        """Return the content in today's format, without its version. One that states none is 1."""
        stated = self.readable(content.get("format", 1))
        content = {key: value for key, value in content.items() if key != "format"}
        for migrate in self.migrations[stated - 1 :]:
            content = migrate(content)
        return content

    def readable(self, stated: object) -> int:
        """Return the version that a file states, unless this mimt cannot read it."""
        if isinstance(stated, bool) or not isinstance(stated, int | float) or not stated >= 1:
            shown = reprlib.repr(stated)
            raise MimtError(f"format must be a number such as {self.version}, not {shown}")
        if stated > self.version:
            raise MimtError(
                f"format {stated} is newer than this mimt reads ({self.version}); upgrade mimt"
            )
        return int(stated)


def _add_form_and_words(transcription: Content) -> Content:
    return {"sections": [], "lyrics": [], **transcription}


TRANSCRIPTION = FileFormat((_add_form_and_words,))
CONFIG = FileFormat()
CALIBRATION = FileFormat()
LABELS = FileFormat()
RECIPE = FileFormat()
SONG_LIST = FileFormat()
RECEIPT = FileFormat()
# Format 1 listed only the parts' files, and its readers take any other for a part that is gone.
FOLDER_RECORD = FileFormat((lambda record: {**record, "partial": []},))
