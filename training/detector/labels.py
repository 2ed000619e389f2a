"""What a student is told of real music: the teacher's sure notes, and where it was in doubt."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import signal

from mimt.music.transcription import Part
from mimt.notes.network.activations import Activations
from mimt.notes.network.blocks import HIT
from mimt.notes.network.heads import DRUM_STEPS_PER_FRAME, DRUMS, GROUPS
from training.data.songs import ONSET, PITCH, Notes
from training.data.sounds import DOUBTFUL_HIT, DOUBTFUL_NOTE, Label

# Between these confidences, the student is told nothing.
_SURELY_NOT, _SURE = 0.15, 0.55
_DOUBT_SECONDS = 0.3
_SAME_ONSET_SECONDS = 0.1  # twice the scorer's tolerance, as either transcriber may be off


def labels_of(heard: Activations, draft: Sequence[Part], voted: Sequence[Part]) -> list[Label]:
    """Only `voted` notes can be sure. A doubt at the place of one does no harm: the note wins."""
    notes = {
        (note.onset, note.offset, note.pitch, _label(part.family, note.confidence))
        for part in voted
        for note in part.notes
    }
    doubts = {
        (note.onset, note.offset, note.pitch, _doubt(part.family))
        for part in draft
        for note in part.notes
    }
    return sorted((*(notes | doubts), *_traces(heard)))


def seconded(labels: Sequence[Label], others: Notes) -> list[Label]:
    """Put in doubt each pitched note that is not among `others`, which other transcribers heard."""

    def checked(onset: float, offset: float, pitch: int, family: str) -> Label:
        onsets = others[others[:, PITCH] == pitch, ONSET]
        stands = family in ("drums", DOUBTFUL_HIT) or np.any(
            np.abs(onsets - onset) <= _SAME_ONSET_SECONDS
        )
        return onset, offset, pitch, family if stands else DOUBTFUL_NOTE

    return [checked(*label) for label in labels]


def _label(family: str, confidence: float) -> str:
    if confidence >= _SURE:  # winds and strings are often misnamed, and a student would learn that
        return family if family in (*GROUPS, "drums") else "other"
    return _doubt(family)


def _doubt(family: str) -> str:
    return DOUBTFUL_HIT if family == "drums" else DOUBTFUL_NOTE


def _traces(heard: Activations) -> Iterator[Label]:
    maybe = heard.candidates[heard.candidates["confidence"] > _SURELY_NOT]
    for time, pitch in zip(maybe["time"].tolist(), maybe["pitch"].tolist(), strict=True):
        yield time, time + _DOUBT_SECONDS, pitch, DOUBTFUL_NOTE
    step_seconds = heard.frame_seconds / DRUM_STEPS_PER_FRAME
    for chances, (key, _) in zip(heard.drums[..., HIT].T, DRUMS.values(), strict=True):
        for step in signal.find_peaks(chances, _SURELY_NOT)[0].tolist():
            yield step * step_seconds, (step + 1) * step_seconds, key, DOUBTFUL_HIT
