"""What mimt wrote into a folder, so that a later run can tell it from the user's own work."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from mimt.errors import MimtError
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.versions import FOLDER_RECORD

RECORD_NAME = ".mimt-parts.json"


@dataclass
class Record:
    """Each file's digest. `partial` has the files of the band that were made of only some parts."""

    files: dict[str, str] = field(default_factory=dict)
    partial: list[str] = field(default_factory=list)

    def is_edited(self, path: Path) -> bool:
        """Whether mimt wrote the file, and someone has changed it since."""
        with suppress(OSError):
            return path.name in self.files and digest(path.read_bytes()) != self.files[path.name]
        return False

    def as_json(self) -> str:
        return json.dumps(FOLDER_RECORD.stamped(asdict(self))) + "\n"


_PARSER = Parser(Record)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_record(folder: Path) -> Record:
    """Of the files that are still there. Without a record that can be read, none is mimt's."""
    with suppress(MimtError, OSError):
        stored = _PARSER.parse(FOLDER_RECORD.migrated(read_json_object(folder / RECORD_NAME)))
        present = (path.name for path in folder.iterdir() if path.is_file())
        files = {name: stored.files[name] for name in sorted(present) if name in stored.files}
        return Record(files, [name for name in stored.partial if name in files])
    return Record()
