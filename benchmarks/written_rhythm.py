"""Loosen the timing of sequenced songs, and count the notes that are written back in their place.

python -m benchmarks.written_rhythm LAKH_DIR
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from mimt.music.timeline import cropped
from mimt.music.transcription import Note, Transcription
from mimt.notation.rhythm.grid import TICKS, build_grid
from mimt.notation.rhythm.placing import place_notes
from training.harmony.songs import sequenced

SONGS, START_SECONDS, END_SECONDS = 150, 30, 60
# Standard deviations in seconds: a player's slow drift, each attack, each note, each tracked beat.
DRIFT, ATTACK, NOTE, BEAT = 0.015, 0.015, 0.006, 0.012
# A song is a fair test if this share of its notes lies exactly on triplets or thirty-seconds.
MIN_EXACT_SHARE = 0.97
# Sequenced places are rounded to this many ticks.
STEP = TICKS // 144


def passages(folder: Path, *, held_out: bool) -> Iterator[tuple[Transcription, dict[Note, int]]]:
    """Yield loosely played passages, with the tick that each note was sequenced on."""
    rng = np.random.default_rng(0)
    for song in sequenced(folder, held_out=held_out, most=SONGS):
        exact = replace(cropped(song.played, START_SECONDS, END_SECONDS), swing=False)
        if len(exact.downbeats) < 4 or not exact.parts:
            continue
        parts, truth = [], dict[Note, int]()
        for part in exact.parts:
            onsets = np.array([note.onset for note in part.notes])
            loose = zip(part.notes, _errors(onsets, rng).tolist(), strict=True)
            notes = [replace(n, onset=n.onset + by, offset=n.offset + by) for n, by in loose]
            ticks = TICKS * np.interp(onsets, exact.beats, np.arange(len(exact.beats)))
            truth |= dict(
                zip(notes, (STEP * np.rint(ticks / STEP)).astype(int).tolist(), strict=True)
            )
            parts.append(replace(part, notes=tuple(notes)))
        if (
            np.mean([8 * t % TICKS == 0 or 6 * t % TICKS == 0 for t in truth.values()])
            > MIN_EXACT_SHARE
        ):
            beats = exact.beats + rng.normal(0, BEAT, len(exact.beats))
            yield replace(exact, parts=tuple(parts), beats=tuple(beats.tolist())), truth


def _errors(onsets: np.ndarray, rng: Generator) -> np.ndarray:
    attacks, attack_of = np.unique(onsets, return_inverse=True)
    seconds = np.arange(END_SECONDS + 1)
    drift = np.interp(onsets, seconds, rng.normal(0, DRIFT, len(seconds)))
    return drift + rng.normal(0, ATTACK, len(attacks))[attack_of] + rng.normal(0, NOTE, len(onsets))


def shares_in_place(played: Transcription, truth: dict[Note, int]) -> dict[str, float]:
    grid = build_grid(played)
    placed = [
        note for notes in place_notes(played.parts, grid) for note in notes if note.note in truth
    ]
    origin = round(float(grid.beats_at(np.array(played.beats[0]))))
    right = np.array([truth[note.note] for note in placed]) + origin * TICKS
    beats = grid.beats_at(np.array([note.note.onset for note in placed]))
    answers = {"mimt": np.array([note.tick for note in placed])}
    for slots in (4, 6, 12):
        answers[f"nearest 1/{slots} of a beat"] = np.rint(beats * slots) * TICKS // slots
    return {name: float((ticks == right).sum() / len(truth)) for name, ticks in answers.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lakh", type=Path)
    rows = [shares_in_place(*each) for each in passages(parser.parse_args().lakh, held_out=True)]
    for name in rows[0]:
        print(f"{len(rows)} songs, {name}: {np.mean([row[name] for row in rows]):.3f}")


if __name__ == "__main__":
    main()
