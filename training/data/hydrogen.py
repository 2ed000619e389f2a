"""Drum hits from a kit of the Hydrogen drum machine."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from mimt.errors import MimtError
from mimt.storage.files import read_bytes
from training.data.archives import decode
from training.data.sounds import Waveform, rate_of, single_note

_HAT = r"(?=.*(hat|hh))"
# Kits name their pieces freely. The first pattern that matches gives the General MIDI key.
_KEY_OF_NAME = (
    (r"roll|flam|choke|brush|swish|reverse", None),
    (r"kick|bass ?drum|\bbd\b", 36),
    (r"stick|rim click", 37),
    (r"snare", 38),
    (r"clap", 39),
    (_HAT + r".*(pedal|foot)", 44),
    (_HAT + r".*(open|\bop\b|ohh|free|semi)", 46),
    (_HAT, 42),
    (r"(?=.*\btom).*(low|floor)", 43),
    (r"(?=.*\btom).*(hi|\b1\b)", 48),
    (r"\btom", 45),
    (r"cowbell", 56),
    (r"tambourine", 54),
    (r"(?=.*ride).*(bell|cup)", 53),
    (r"crash|china|splash", 49),
    (r"ride", 51),
)


def read_hydrogen_kit(folder: Path) -> Iterator[Waveform]:
    try:
        kit = ElementTree.fromstring(read_bytes(folder / "drumkit.xml"))
    except ElementTree.ParseError as error:
        raise MimtError(f"{folder / 'drumkit.xml'}: not valid XML: {error}") from error
    for piece in kit.findall(".//{*}instrument"):
        if (key := drum_key(piece.findtext("{*}name", ""))) is None:
            continue
        for layer in piece.findall(".//{*}layer") or [piece]:
            path = folder / layer.findtext("{*}filename", "")
            if path.is_file():
                audio = decode(PurePosixPath(path), read_bytes(path), rate_of("drums"))
                force = (
                    float(layer.findtext("{*}min", 0)) + float(layer.findtext("{*}max", 1))
                ) / 2
                yield from single_note(folder.name, "drums", audio, key, force)


def drum_key(name: str) -> int | None:
    return next((key for pattern, key in _KEY_OF_NAME if re.search(pattern, name.lower())), None)
