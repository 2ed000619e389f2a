"""Compare mimt's stems with those of the real `spleeter` package. `make parity` runs this."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from mimt.evaluation.figures.stems import clip_sdr
from mimt.separation.spectra import SAMPLE_RATE
from mimt.separation.spleeter.checkpoint import Checkpoint
from mimt.separation.spleeter.models import MODELS, Model
from mimt.separation.spleeter.networks import SpleeterSeparator
from mimt.separation.splitting import split
from tests.separation import random_spleeter

MIN_PARITY_DB = 60


def package_command(python: Path, *arguments: object) -> list[str]:
    return [str(python), "-m", "benchmarks.spleeter_package", *map(str, arguments)]


def ensure_checkpoint(python: Path, models: Path, release: str) -> None:
    if not (models / release).exists():
        subprocess.run(package_command(python, "save", models, release), check=True)


def compare(python: Path, models: Path, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Return the package's stems and mimt's, as (stem, channel, sample)."""
    mix = random_spleeter.sound()
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch, "mix.npy"), Path(scratch, "stems.npz")
        np.save(files[0], mix)
        subprocess.run(
            package_command(python, "separate", models, model.release, *files), check=True
        )
        with np.load(files[1]) as stems:
            theirs = np.stack([stems[name].T for name in model.stems])
    separator = SpleeterSeparator(model, Checkpoint(models / model.release))
    return theirs, np.concatenate(list(split([mix.T], SAMPLE_RATE, separator)), axis=-1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="the Python that has spleeter")
    parser.add_argument("models", type=Path, help="models that it lacks get random weights")
    parser.add_argument("--record", action="store_true", help="renew the quick test's answers")
    arguments = parser.parse_args()
    record, worst = {}, np.inf
    for model in MODELS.values():
        ensure_checkpoint(arguments.python, arguments.models, model.release)
        theirs, ours = compare(arguments.python, arguments.models, model)
        parities = dict(zip(model.stems, map(clip_sdr, theirs, ours), strict=True))
        print(model.name, *(f"{stem} {db:.0f} dB" for stem, db in parities.items()), sep="  ")
        worst = min(worst, *parities.values())
        index = Checkpoint(arguments.models / model.release).index
        record[f"{model.release} index"] = np.frombuffer(index, np.uint8)
        record[f"{model.release} stems"] = theirs[..., random_spleeter.RECORDED]
    if arguments.record:
        np.savez_compressed(random_spleeter.RECORD, allow_pickle=False, **record)
    if worst < MIN_PARITY_DB:
        sys.exit(f"The stems differ from the package's: {worst:.0f} dB is under {MIN_PARITY_DB}")


if __name__ == "__main__":
    main()
