"""A piano's calibration on disk: the spectrum of each of its keys, as JSON."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from mimt.errors import MimtError, blaming
from mimt.notes.papers.steps import KEYS, RATE, Samples
from mimt.storage.files import write_atomically
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.versions import CALIBRATION

KeySpectra = dict[int, Samples]  # by MIDI pitch, from low to high

FFT_SIZE = 4096
BINS = 5000 * FFT_SIZE // RATE
_FULL_SCALE = 100_000


@dataclass(frozen=True)
class _Stored:
    keys: dict[int, tuple[Annotated[int, Field(ge=0, le=_FULL_SCALE)], ...]]


def save_key_spectra(keys: KeySpectra, path: Path) -> None:
    scale = _FULL_SCALE / max(float(spectrum.max()) for spectrum in keys.values())
    stored = {int(key): (keys[key] * scale).round().astype(int).tolist() for key in keys}
    write_atomically(path, json.dumps(CALIBRATION.stamped({"keys": stored}), separators=(",", ":")))


def load_key_spectra(path: Path) -> KeySpectra:
    with blaming(path):
        content = CALIBRATION.migrated(read_json_object(path))
        if not content.get("keys"):
            raise MimtError("not a calibration; make one with `mimt calibrate`")
        keys = Parser(_Stored).parse(content).keys
        for key, spectrum in keys.items():
            if key not in KEYS or len(spectrum) != BINS or not any(spectrum):
                raise MimtError(f"key {key} is damaged; calibrate again")
    return {key: np.divide(keys[key], _FULL_SCALE, dtype="f") for key in sorted(keys)}
