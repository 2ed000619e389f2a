"""Time five stems of three minutes of stereo: the `spleeter` package, and then `mimt separate`."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from benchmarks.spleeter_parity import ensure_checkpoint, package_command
from tests.separation import random_spleeter

_SECONDS = 180


def measure(name: str, command: list[str]) -> None:
    began = time.monotonic()
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    if status:
        sys.exit(f"{name} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    cpu, wall = usage.ru_utime + usage.ru_stime, time.monotonic() - began
    print(f"{name}: {wall:.1f} s, {cpu:.1f} CPU s, {peak / 1e9:.2f} GB", flush=True)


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
        measure("spleeter", package_command(arguments.python, *theirs))
        ours = ["separate", wave, "-o", scratch, "--quiet", "--separator", "spleeter:5stems"]
        ours += ["--spleeter-models", str(arguments.models)]
        os.environ["XDG_CACHE_HOME"] = scratch
        for name in ("mimt, first run", "mimt, converted"):
            measure(name, [sys.executable, "-m", "mimt", *ours])


if __name__ == "__main__":
    main()
