"""How well `mimt split` finds songs, and how rarely `mimt transcribe` takes one song for several.

python -m benchmarks.rehearsals SOUNDFONT [--midi SOURCE...] [--recordings DIR...] [--speech DIR...]
Puts rehearsals together from those songs, with talk by espeak-ng and the speakers. Name sounds
that the model was not fitted on. Then gives the finder each recording by itself, as it is.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from mimt.audio import Recording
from mimt.audio.loading import load_unscaled
from mimt.setlist import find_setlist
from mimt.setlist.features import SAMPLE_RATE
from mimt.setlist.finding import MIN_SONG_SECONDS
from mimt.storage.media import is_media, list_folder
from training.setlist.material import Material, gather
from training.setlist.rehearsals import figures, rehearse


def measure_rehearsals(material: Material, count: int, rng: np.random.Generator) -> None:
    outcomes, seconds, spent = [], 0.0, 0.0
    for _ in range(count):
        rehearsal = rehearse(material, int(rng.integers(2, 6)), rng)
        recording, began = Recording(rehearsal.samples, SAMPLE_RATE), time.process_time()
        outcomes.append((rehearsal.songs, find_setlist(recording)))
        seconds, spent = seconds + recording.seconds, spent + time.process_time() - began
    songs = sum(len(true) for true, _ in outcomes)
    print(f"{count} rehearsals, {songs} songs; {3600 * spent / seconds:.1f} CPU s for an hour")
    for name, figure in figures(outcomes).items():
        print(f"  {name}: {figure:.2f}")
    print(f"  heard as several songs: {np.mean([len(found) > 1 for _, found in outcomes]):.2f}")
    empty = (Recording(rehearse(material, 0, rng).samples, SAMPLE_RATE) for _ in range(count))
    print(f"{count} interludes alone: {sum(len(find_setlist(each)) for each in empty)} false songs")


def measure_single_songs(folder: Path) -> None:
    found = {}
    for path in filter(is_media, list_folder(folder)):
        recording = load_unscaled(path, start=None, end=None, max_rate=SAMPLE_RATE)
        if recording.seconds > MIN_SONG_SECONDS + 2:
            found[path.name] = find_setlist(recording)
    wrong = {name: songs for name, songs in found.items() if len(songs) != 1}
    print(f"{folder.name}: {len(found) - len(wrong)} of {len(found)} are one song")
    for name, songs in wrong.items():
        print(f"  {name}: {[(song.start, song.end) for song in songs]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soundfont", type=Path)
    for name in ("midi", "recordings", "speech"):
        parser.add_argument(f"--{name}", type=Path, nargs="+", default=[])
    parser.add_argument("--rehearsals", type=int, default=40)
    given, rng = vars(parser.parse_args()), np.random.default_rng(1)
    soundfont, count = given.pop("soundfont"), given.pop("rehearsals")
    if count:
        measure_rehearsals(
            gather(soundfonts=[soundfont], **given, rendered=40, rng=rng), count, rng
        )
    for folder in given["recordings"]:
        measure_single_songs(folder)


if __name__ == "__main__":
    main()
