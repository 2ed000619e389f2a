"""Velocities and instrument names, on MIDI songs played by a soundfont that training never met.

python -m benchmarks.rendered SOUNDFONT MIDI_SOURCE... [--detector FILE]
Only the songs that training holds out are played, with their own velocities.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.rhythm.features.note_table import DRUMS, NOTE, PITCHED, by_onset
from mimt.runtime.bundled import MODELS
from training.beats.rendering import Renderer
from training.data.general_midi import PROGRAMS, RANGES
from training.data.songs import FORCE, OFFSET, ONSET, Song, Track, read_songs
from training.detector.card import report_tables
from training.detector.judging.validation import PIECE_SECONDS, validate
from training.mixes.material import is_held_out, pick
from training.mixes.mixing import Mix
from training.mixes.passages import cut, in_range

_MOST_PLAYERS = 5
_MIN_NOTES = 12


def rendered_pieces(songs: Sequence[Song], soundfont: Path, count: int) -> Iterator[Mix]:
    renderer = Renderer([soundfont])
    for index in range(count):
        rng = np.random.default_rng(index)
        while not (tracks := _band(cut(pick(songs, rng), PIECE_SECONDS, 1, rng), rng)):
            continue
        rows = [
            (*note[:FORCE], round(127 * note[FORCE]), part, DRUMS if is_kit else PITCHED)
            for part, track in enumerate(tracks)
            for is_kit in [track.family == "drums"]
            for note in track.notes
        ]
        programs = [pick(PROGRAMS.get(track.family, [0]), rng) for track in tracks]
        sound = renderer.play(by_onset(np.array(rows, NOTE)), programs, PIECE_SECONDS, rng)
        # In General MIDI, amplitude follows the square of velocity.
        parts = [(track.family, track.notes ** [1, 1, 1, 2]) for track in tracks]
        yield Mix(sound.resampled(SAMPLE_RATE), parts)


def _band(passage: Song, rng: Generator) -> list[Track]:
    """Return a few tracks, of a family each, so that a part's velocities are one player's."""
    chosen: dict[str, Track] = {}
    for index in rng.permutation(len(passage.tracks)):
        family, notes = passage.tracks[index].family, passage.tracks[index].notes
        notes = notes[(notes[:, ONSET] >= 0) & (notes[:, OFFSET] > notes[:, ONSET] + 0.01)]
        if len(notes) >= _MIN_NOTES:
            chosen[family] = Track(
                family, in_range(notes, *RANGES[family]) if family in RANGES else notes
            )
    return list(chosen.values())[: rng.integers(1, _MOST_PLAYERS + 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soundfont", type=Path)
    parser.add_argument("midi", type=Path, nargs="+", help="a folder or tar archive")
    parser.add_argument("--detector", type=Path, default=MODELS / "detector.onnx")
    parser.add_argument("--pieces", type=int, default=100)
    given = parser.parse_args()
    songs = [song for source in given.midi for song in read_songs(source) if is_held_out(song)]
    pieces = rendered_pieces(songs, given.soundfont, given.pieces)
    print(report_tables(validate(given.detector, pieces)))


if __name__ == "__main__":
    main()
