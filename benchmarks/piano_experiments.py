"""The piano experiments of Paşmakoğlu and Thompson, on one piano.

python -m benchmarks.piano_experiments melodies SAMPLES_DIR PIANO [--count N] [--detector NAME]
python -m benchmarks.piano_experiments melodies SOUNDFONT PROGRAM [--count N] [--detector NAME]
python -m benchmarks.piano_experiments dictionary SAMPLES_DIR PIANO [--count N]
"""

import argparse
import difflib
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from tqdm import trange

from mimt.audio.recording import Recording
from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.labels import labels_of
from mimt.export.note_names import note_labels, pitch_name
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Note, Part, Transcription
from mimt.notes import detect_parts
from mimt.notes.papers.calibration import calibrate
from mimt.notes.papers.key_spectra import save_key_spectra
from training.data.samples import read_samples
from training.data.songs import FORCE
from training.mixes.composer import compose
from training.mixes.passages import humanised, in_range, merged
from training.papers.sampled_piano import SampledPiano

_NOTES = 50
_RENDER_RATE, _RING_SECONDS = 32_000, 2.0
_PIANO = [INSTRUMENTS["piano"]]


class SoundfontPiano:
    """As FluidSynth plays it, with its own dampers and reverberation."""

    def __init__(self, path: Path, program: int) -> None:
        import fluidsynth

        self._synth = fluidsynth.Synth(samplerate=_RENDER_RATE)
        self._synth.program_select(0, self._synth.sfload(str(path)), 0, program)

    def play(self, melody: Iterable[Note]) -> Recording:
        pieces, done = [], 0

        def until(seconds: float) -> None:
            nonlocal done
            if (count := round(seconds * _RENDER_RATE) - done) > 0:
                pieces.append(self._synth.get_samples(count).reshape(-1, 2).mean(axis=1))
                done += count

        for note in melody:
            until(note.onset)
            self._synth.noteon(0, note.pitch, note.velocity)
            until(note.offset)
            self._synth.noteoff(0, note.pitch)
        until(done / _RENDER_RATE + _RING_SECONDS)
        return Recording((np.concatenate(pieces) / 32_768).astype(np.float32), _RENDER_RATE)


def melodies(piano: SampledPiano | SoundfontPiano, count: int, detector: str, tempo: float) -> str:
    """As in the paper, a note is right if its name, its value and its place in the row all are."""
    in_place, aligned = [], []
    for seed in trange(count):
        rng = np.random.default_rng(seed)
        pitches, values = rng.integers(60, 72, _NOTES), rng.choice([1, 2, 4, 8, 16], _NOTES)
        times = np.cumsum([0.1, *(240 / tempo / values)])
        played = piano.play(map(Note, times[:-1], times[1:], pitches.tolist()))
        parts = detect_parts(played, detector=detector, instruments=_PIANO)
        found = note_labels(parts[0].notes) if parts else []
        true = [f"{pitch_name(p)[:-1]}{value}" for p, value in zip(pitches, values, strict=True)]
        in_place.append(sum(a == b for a, b in zip(true, found, strict=False)) / _NOTES)
        aligned.append(difflib.SequenceMatcher(None, true, found).ratio())
    return (
        f"{detector}, {count} melodies at {tempo:g} BPM: {np.mean(in_place):.1%} of notes right,"
        f" {np.mean(aligned):.1%} after aligning; {in_place.count(1)} without a fault"
    )


def two_hands(seed: int) -> tuple[Note, ...]:
    """Return half a minute of a tune over chords or arpeggios, at an amateur's pace."""
    rng = np.random.default_rng(seed)
    tune, accompaniment, *_ = compose(20, rng).tracks
    notes = humanised(
        in_range(merged([tune, accompaniment]), 36, 96) * [1.5, 1.5, 1, 1], 0.005, rng
    )
    notes[:, FORCE] = 60 + 50 * notes[:, FORCE]
    return tuple(Note(on + 0.5, off + 0.5, int(p), int(force)) for on, off, p, force in notes)


def dictionary(piano: SampledPiano, count: int) -> str:
    found, scores = calibrate(piano.keys_in_turn(), 440), []
    with tempfile.TemporaryDirectory() as folder:
        save_key_spectra(found.keys, Path(folder, "piano"))
        for seed in trange(count):
            notes = two_hands(seed)
            parts = detect_parts(piano.play(notes), detector=str(Path(folder, "piano")))
            truth = labels_of(Transcription(parts=(Part("piano", "piano", notes),)))
            scores.append(note_figures(truth, labels_of(Transcription(parts=parts)))["onset"])
    return (
        f"{len(found.keys)} keys, {len(found.missed)} missed, {len(found.repeated)} heard twice."
        f" Onset F1 on {count} pieces: mean {np.mean(scores):.2f}, lowest {min(scores):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=("melodies", "dictionary"))
    parser.add_argument("samples", type=Path)
    parser.add_argument(
        "piano", help="its name in the sample folder, or its program in the soundfont"
    )
    parser.add_argument("--count", type=int)
    parser.add_argument("--detector", default="hinkley")
    parser.add_argument("--tempo", type=float, default=80, help="the paper's is 80")
    given = parser.parse_args()
    if given.samples.suffix in (".sf2", ".sf3") and given.experiment == "melodies":
        synthesised = SoundfontPiano(given.samples, int(given.piano))
        print(melodies(synthesised, given.count or 1000, given.detector, given.tempo))
        return
    sounds = [sound for sound in read_samples(given.samples) if sound.instrument == given.piano]
    if not sounds:
        parser.error(f"{given.samples} has no instrument named {given.piano}")
    if given.experiment == "melodies":
        print(melodies(SampledPiano(sounds), given.count or 1000, given.detector, given.tempo))
    else:
        print(dictionary(SampledPiano(sounds), given.count or 20))


if __name__ == "__main__":
    main()
