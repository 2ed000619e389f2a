"""Fetch an official model from Deezer's release. Nothing else in mimt touches the network."""

import hashlib
import http.client
import json
import shutil
import tarfile
import tempfile
import urllib.request
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from mimt.errors import MimtError, blaming
from mimt.runtime.progress import Progress, no_progress
from mimt.separation.spleeter.checkpoint import Checkpoint
from mimt.separation.spleeter.models import DATA_FILE, INDEX_FILE, Model

RELEASE_URL = "https://github.com/deezer/spleeter/releases/download/v1.4.0"

# The last is not read here, but with it the package can use the same folder.
_FILES = (DATA_FILE, INDEX_FILE, "checkpoint")
_TIMEOUT_SECONDS = 30
_PIECE_BYTES = 2**18
_MAX_BYTES = 10**9  # five times the largest model


def download(model: Model, folder: Path, url: str, progress: Progress = no_progress) -> None:
    """Install the model in `folder`, which is not touched until all of it is there and checked."""
    url = url.rstrip("/")
    if not url.lower().startswith(("https://", "http://")):
        raise MimtError(f"{url}: not a web address; it must begin with https://")
    expected = _stated_checksum(f"{url}/checksum.json", model)
    address = f"{url}/{model.release}.tar.gz"
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".download-", dir=folder.parent) as scratch:
            archive, draft, digest = (
                Path(scratch, "archive"),
                Path(scratch, "model"),
                hashlib.sha256(),
            )
            with archive.open("wb") as file:
                for piece in _fetch(address, progress):
                    file.write(piece)
                    digest.update(piece)
            with blaming(address):
                if digest.hexdigest() != expected:
                    raise MimtError("its checksum is wrong, so nothing was installed; try again")
                _unpack(archive, draft)
                Checkpoint(draft).verify()
            _install(draft, folder)
    except OSError as error:
        raise MimtError(f"{folder}: cannot write there: {error.strerror}") from error


def _stated_checksum(address: str, model: Model) -> str:
    try:
        return json.loads(b"".join(_fetch(address, no_progress)))[model.release].lower()
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise MimtError(f"{address}: it gives no checksum for {model.release}") from error


def _fetch(address: str, progress: Progress) -> Iterator[bytes]:
    try:
        with urllib.request.urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            stated, received = response.length, 0
            while piece := response.read(_PIECE_BYTES):
                received += len(piece)
                if received > _MAX_BYTES:
                    raise MimtError(f"{address}: too large to be a model")
                progress("download", received / stated if stated else 0)
                yield piece
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        raise MimtError(
            f"{address}: cannot download it ({cause}); try again, or name a copy that you have"
            " with --spleeter-models"
        ) from error
    if stated and received < stated:
        raise MimtError(f"{address}: the download broke off, so nothing was installed; try again")


def _unpack(archive: Path, draft: Path) -> None:
    """Copy out the files that we know, so that no name in the archive decides where to write."""
    draft.mkdir()
    try:
        with tarfile.open(archive) as members:
            for member in members:
                name = PurePosixPath(member.name).name
                is_wanted = name in _FILES and member.isfile() and member.size <= _MAX_BYTES
                if is_wanted and (content := members.extractfile(member)):
                    with (draft / name).open("wb") as file:
                        shutil.copyfileobj(content, file)
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise MimtError("it is not an archive that can be read") from error


def _install(draft: Path, folder: Path) -> None:
    if not folder.exists():
        draft.rename(folder)
        return
    for file in draft.iterdir():  # a broken copy is mended, and whatever else is there is kept
        file.replace(folder / file.name)
