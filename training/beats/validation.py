"""Measure a BiLSTM, as the only witness, on music that it was not trained on."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mimt.evaluation.figures.means import Figures, means
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.labels import Labels, counted_beats_per_bar, labels_of
from mimt.rhythm.decoding.tempo import mean_tempo
from mimt.rhythm.features.frames import frame_count
from mimt.rhythm.finding import decide
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.witnesses.evidence import BILSTM, Evidence
from mimt.rhythm.witnesses.gathering import gather
from training.beats.clips import Clip, played_clips
from training.beats.library import Library
from training.beats.music.note_errors import with_note_errors

_PLAYED_SECONDS = 30


def validate(model: Path, library: Library) -> dict[str, tuple[int, Figures]]:
    """Return the count of clips and the mean figures for each kind of held-out music."""
    rng, options = np.random.default_rng(0), RhythmOptions(beats=BILSTM, meter_method=BILSTM)
    kinds = {
        "MIDI performances": played_clips(
            library.repertoire, library.recipe.validation_pieces, _PLAYED_SECONDS
        ),
        "Rendered MIDI, with spoilt notes": [
            replace(clip, notes=with_note_errors(clip.notes, rng)) for clip in library.rendered
        ],
        "Recordings, with the detector's notes": library.recorded,
    }
    results = {}
    for kind, clips in kinds.items():
        heard = [(labels(clip), _heard(clip, model)) for clip in clips if len(clip.notes)]
        found = [(truth, labels_of(decide(evidence, options))) for truth, evidence in heard]
        if found:
            results[kind] = len(found), means(rhythm_figures(*pair) for pair in found)
    return results


def frames_of(clip: Clip) -> int:
    return frame_count(clip.notes["onset"][-1] + 0.5) if clip.sound is None else len(clip.sound)


def labels(clip: Clip) -> Labels:
    """Return the clip's labels, less the beats that run on past its ends."""

    def inside(times: np.ndarray) -> tuple[float, ...]:
        return tuple(time for time in times.tolist() if 0 <= frame_count(time) <= frames_of(clip))

    beats, downbeats = inside(clip.beats), () if clip.downbeats is None else inside(clip.downbeats)
    return Labels(
        beats=beats,
        downbeats=downbeats,
        tempo=mean_tempo(np.array(beats)) if len(beats) > 1 else None,
        beats_per_bar=counted_beats_per_bar(beats, downbeats),
        meter=str(clip.meter) if clip.meter else None,
    )


def _heard(clip: Clip, model: Path) -> Evidence:
    sound = None if clip.sound is None else clip.sound.astype(np.float32)
    return gather(clip.notes, sound, None, frames_of(clip), model)
