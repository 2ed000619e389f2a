"""The work behind `mimt calibrate`."""

import shlex
from pathlib import Path

from mimt.audio import estimate_tuning, load_recording
from mimt.cli.display import show_warnings
from mimt.errors import MimtError, blaming
from mimt.export.note_names import pitch_name
from mimt.notes.papers.calibration import calibrate
from mimt.notes.papers.key_spectra import load_key_spectra, save_key_spectra


def calibrate_piano(source: Path, output: Path) -> None:
    if output.exists():
        try:
            load_key_spectra(output)
        except MimtError:
            raise MimtError(
                f"{output}: exists, and is not a calibration; choose another name"
            ) from None
    with blaming(source):
        recording = load_recording(source)
        found = calibrate(recording, estimate_tuning(recording))
    save_key_spectra(found.keys, output)
    faults = {
        "not heard, so taken from the next key": found.missed,
        "heard twice, so the last stroke counts": found.repeated,
    }
    show_warnings(
        source,
        [f"{fault}: {', '.join(map(pitch_name, keys))}" for fault, keys in faults.items() if keys],
    )
    compass = f"{pitch_name(min(found.keys))} to {pitch_name(max(found.keys))}"
    print(f"{len(found.keys)} keys, {compass}. To use them: --detector {shlex.quote(str(output))}")
