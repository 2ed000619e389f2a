"""Labelled pieces that no network was trained on, with all that the witnesses say of them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from tqdm import tqdm, trange

from mimt.audio import Recording, load_recording
from mimt.evaluation.labels import Labels
from mimt.notes import detect_parts
from mimt.rhythm.decoding.countings import USUAL_METERS
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.witnesses.evidence import MADMOM, Evidence
from mimt.rhythm.witnesses.gathering import AudioEvidence, analyse_audio, gather_evidence
from training.beats.clips import Clip, detector_checksum, played_clips
from training.beats.library import Library
from training.beats.rendering import Renderer
from training.beats.store import pickled
from training.beats.validation import labels

_SECONDS = 25
# The networks are at home in rendered music, so real recordings count for more.
_RECORDING_WEIGHT = 3


@dataclass(frozen=True, eq=False)
class Trial:
    evidence: Evidence
    truth: Labels
    weight: float


def trials(library: Library) -> Iterator[Trial]:
    """Yield pieces for each of `Evidence.source`. Audio has the shipped detector's own notes."""
    settings = library.recipe.cross_check
    stamp = (library.recipe.rendering, library.recordings, settings.rendered, detector_checksum())
    recorded, rendered = pickled(library.run, stamp, lambda: _analysed(library))
    weights = [_RECORDING_WEIGHT] * len(recorded) + _usual_meters([clip for clip, _ in rendered])
    # Evidence asks only whether there is a recording, so none is kept.
    silence = Recording(np.zeros(1, np.float32), 1)
    for (clip, madmom), weight in zip(recorded + rendered, weights, strict=True):
        if len(clip.notes) and clip.sound is not None:
            sound = AudioEvidence(silence, clip.sound.astype(np.float32), madmom)
            evidence = gather_evidence(clip.notes, sound)
            yield Trial(evidence, labels(clip), weight)
            if MADMOM in evidence.curves:
                others = {name: own for name, own in evidence.curves.items() if name != MADMOM}
                yield Trial(replace(evidence, curves=others), labels(clip), weight)
    played = played_clips(library.repertoire, settings.played, _SECONDS)
    for clip, weight in zip(played, _usual_meters(played), strict=True):
        yield Trial(gather_evidence(clip.notes, None), labels(clip), weight)


def _analysed(library: Library) -> tuple[list[tuple[Clip, Curves | None]], ...]:
    recorded = [
        (clip, analyse_audio(load_recording(path)).madmom)
        for clip, path in zip(library.recorded, tqdm(library.recordings, "madmom"), strict=True)
    ]
    return recorded, list(_rendered(library))


def _rendered(library: Library) -> Iterator[tuple[Clip, Curves | None]]:
    fonts = [library.data / font.path for font in library.recipe.rendering.soundfonts]
    if not fonts:
        return
    renderer = Renderer(fonts)
    for index in trange(library.recipe.cross_check.rendered, desc="rendering"):
        rng = np.random.default_rng([77, index])
        played, _ = library.repertoire.draw(_SECONDS, rng)
        recording = renderer.render(played, _SECONDS, rng)
        notes, sound = note_table(detect_parts(recording, tuning=440.0)), analyse_audio(recording)
        yield (
            Clip(notes, sound.features, played.beats, played.downbeats, played.meter),
            sound.madmom,
        )


def _usual_meters(clips: list[Clip]) -> list[float]:
    """Return weights that undo the repertoire's taste for rare meters."""
    counts = Counter(clip.meter for clip in clips)
    return [USUAL_METERS[c.meter] * len(clips) / counts[c.meter] if c.meter else 1 for c in clips]
