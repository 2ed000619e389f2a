"""Time `mimt transcribe` beside stock madmom and the papers' stack. docs/speed.md explains."""

import argparse
import compileall
import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr

import mimt
from benchmarks.measuring import Cost, measure
from benchmarks.spleeter_parity import ensure_checkpoint, package_command
from mimt.export.lilypond.pdf import find_lilypond
from mimt.runtime.cores import usable_cores

SAMPLE_RATE = 44_100
LONG_TIMES = 10
WARM_UP_SECONDS = 8
STEPS = ("-m", "benchmarks.speed_steps")


def read_song(tracks: Sequence[Path], seconds: float) -> np.ndarray:
    """Return the start of the tracks' sum, in stereo."""
    mix = np.zeros((round(seconds * SAMPLE_RATE), 2), np.float32)
    for track in tracks:
        samples, rate = soundfile.read(track, dtype="float32", always_2d=True)
        samples = soxr.resample(samples[:, :2], rate, SAMPLE_RATE)[: len(mix)]
        if len(samples) < len(mix):
            sys.exit(f"{track}: it is shorter than {seconds:g} s")
        mix += samples
    return mix / max(1.0, np.abs(mix).max())


def write_song(mix: np.ndarray, path: Path, times: int = 1) -> None:
    """Write a 16-bit WAV, which every program reads without help."""
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, 2, "PCM_16") as file:
        for _ in range(times):
            file.write(mix)


def transcribe(song: Path) -> Cost:
    return measure([sys.executable, "-m", "mimt", "transcribe", song, "-o", song.parent, "--force"])


def track_beats(song: Path) -> Cost:
    return measure([sys.executable, *STEPS, "madmom", song])


def stack_before_madmom(song: Path, arguments: argparse.Namespace) -> dict[str, Cost]:
    """Separate the song and find each stem's notes. Handing files on is not timed."""
    mix, stems = song.with_suffix(".npy"), song.with_suffix(".npz")
    np.save(mix, soundfile.read(song, dtype="float32")[0])
    job = ("separate", arguments.models, "5stems", mix, stems)
    spleeter = measure(package_command(arguments.spleeter, *job))
    with np.load(stems) as separated:
        files = [song.with_name(f"{name}.wav") for name in separated]
        for file in files:
            soundfile.write(file, separated[file.stem], SAMPLE_RATE, "FLOAT")
    notes = measure([arguments.basic_pitch, *STEPS, "basic_pitch", *files])
    return {"spleeter, five stems": spleeter, "Basic Pitch on each": notes}


def engrave_by_hand(song: Path) -> Cost:
    """The stack has no copyist, so it is given mimt's LilyPond files for nothing."""
    folder = song.with_suffix("")
    return measure([find_lilypond(), "-dno-point-and-click", "-o", folder, *folder.glob("*.ly")])


def stages_of(cost: Cost) -> dict[str, float]:
    return json.loads(cost.printed.splitlines()[-1])


def median(costs: Sequence[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def show(name: str, cost: Cost, stages: dict[str, float] | None = None) -> None:
    print(f"{name:34}{cost}", flush=True)
    for stage, seconds in (stages or {}).items():
        print(f"    {stage:30}{seconds:6.1f} s", flush=True)


def compare(folder: Path, arguments: argparse.Namespace) -> list[tuple[str, float, str, float]]:
    """Return each figure's name and value, and its target."""
    clip, song, concert = (folder / f"{name}.wav" for name in ("clip", "song", "concert"))
    mix = read_song(arguments.tracks, arguments.seconds)
    # No program's figure should hold a first run's reading from disk, compiling or converting.
    compileall.compile_dir(Path(mimt.__file__).parent, quiet=1)  # as pip does, unless editable
    write_song(mix[len(mix) // 2 :][: WARM_UP_SECONDS * SAMPLE_RATE], clip)
    transcribe(clip)
    track_beats(clip)
    write_song(mix, song)
    runs = [(transcribe(song), track_beats(song)) for _ in range(arguments.runs)]
    job, madmom = map(median, zip(*runs, strict=True))
    stages = measure([sys.executable, *STEPS, "mimt_stages", song, folder / "stages"])
    show("mimt transcribe", job, stages_of(stages))
    show("madmom's downbeats", madmom, stages_of(madmom))
    print("each run:", ", ".join(f"{a.seconds:.1f} s to {b.seconds:.1f} s" for a, b in runs))
    tracking_seconds = stages_of(madmom)["networks"] + stages_of(madmom)["decoder"]
    figures = [("mimt / madmom without its imports", job.seconds / tracking_seconds, "<=", 0.45)]
    if arguments.spleeter:
        ensure_checkpoint(arguments.spleeter, arguments.models, "5stems")
        stack_before_madmom(clip, arguments)  # to warm up
        steps = stack_before_madmom(song, arguments)
        steps |= {"madmom": madmom, "LilyPond": engrave_by_hand(song)}
        stack = Cost(
            sum(step.seconds for step in steps.values()),
            sum(step.cpu_seconds for step in steps.values()),
            max(step.peak_bytes for step in steps.values()),
        )
        show("the papers' stack", stack)
        for name, step in steps.items():
            show(f"    {name}", step)
        figures.append(("the papers' stack / mimt", stack.seconds / job.seconds, ">=", 4))
    if arguments.long:
        write_song(mix, concert, LONG_TIMES)
        show(f"mimt, {LONG_TIMES} times as long", long := transcribe(concert))
        figures.append(("the long song / the song", long.seconds / job.seconds, "<=", 11))
        figures.append(("the long song's GB", long.peak_bytes / 1e9, "<=", 1.2))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=Path, nargs="+", help="a song, or tracks that add up to it")
    parser.add_argument("--seconds", type=float, default=180, help="how much of it to take")
    parser.add_argument("--runs", type=int, default=3, help="of mimt and madmom; the median counts")
    parser.add_argument("--long", action="store_true", help="also time the song ten times over")
    parser.add_argument("--spleeter", type=Path, help="the Python that has spleeter")
    parser.add_argument("--basic-pitch", type=Path, help="the Python that has Basic Pitch")
    parser.add_argument("--models", type=Path, help="without 5stems, it gets random weights")
    arguments = parser.parse_args()
    if len({bool(arguments.spleeter), bool(arguments.basic_pitch), bool(arguments.models)}) > 1:
        parser.error("the papers' stack needs all of --spleeter, --basic-pitch and --models")
    print(f"{arguments.seconds:g} s of {arguments.tracks[0]}; cores: {usable_cores()}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        figures = compare(Path(scratch), arguments)
    missed = []
    for name, value, sign, target in figures:
        print(f"{name:34}{value:6.2f}   target {sign} {target}")
        if value > target if sign == "<=" else value < target:
            missed.append(name)
    if missed:
        sys.exit(f"missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
