"""Time five stems of three minutes of stereo: the `spleeter` package, and then `mimt separate`."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from benchmarks.measuring import measure
from benchmarks.spleeter_parity import ensure_checkpoint, package_command
from tests.separation import random_spleeter

_SECONDS = 180


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="the Python that has spleeter")
    parser.add_argument("models", type=Path, help="without a 5stems folder, it gets random weights")
    arguments = parser.parse_args()
    ensure_checkpoint(arguments.python, arguments.models, "5stems")
    with tempfile.TemporaryDirectory() as scratch:
        mix = random_spleeter.sound(_SECONDS)
        array, wave, stems = (f"{scratch}/{name}" for name in ("mix.npy", "mix.wav", "stems.npz"))
        np.save(array, mix)
        wavfile.write(wave, 44_100, mix)
        theirs = ("separate", arguments.models, "5stems", array, stems)
        print("spleeter:", measure(package_command(arguments.python, *theirs)), flush=True)
        ours = ["separate", wave, "-o", scratch, "--quiet", "--separator", "spleeter:5stems"]
        ours += ["--spleeter-models", str(arguments.models)]
        os.environ["XDG_CACHE_HOME"] = scratch
        for name in ("mimt, first run", "mimt, converted"):
            print(f"{name}:", measure([sys.executable, "-m", "mimt", *ours]), flush=True)


if __name__ == "__main__":
    main()
