"""Run the witnesses on the audio and the notes."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mimt.audio.recording import Recording
from mimt.rhythm.features.chroma import CHANGE_COLUMNS
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import Array, frame_count
from mimt.rhythm.features.note_features import CONTOUR_COLUMNS, NOTE_FEATURES
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.features.sound_features import LEVEL_COLUMNS, sound_features
from mimt.rhythm.features.volumes import onset_volumes
from mimt.rhythm.witnesses.bilstm import SHIPPED, bilstm_curves, network_features
from mimt.rhythm.witnesses.evidence import BILSTM, MADMOM, Evidence
from mimt.rhythm.witnesses.madmom_curves import madmom_curves
from mimt.runtime.networks import CPU
from mimt.runtime.progress import Progress, no_progress

# Below this, madmom's own decoder returns no beats.
_FAINTEST_BEAT = 0.1
# A last note that is held for longer than this adds no more beats.
_LAST_NOTE_SECONDS = 4.0
# Silence is these frames this far under the median level, in the features' units: about 20 dB.
_EDGE_FRAMES, _SILENCE = 8, 0.9


@dataclass(frozen=True, eq=False)
class AudioEvidence:
    """What needs only the recording, and so can be computed while the notes are being found."""

    recording: Recording
    features: Array
    madmom: Curves | None


def analyse_audio(
    recording: Recording,
    device: str = CPU,
    progress: Progress = no_progress,
    *,
    with_madmom: bool = True,
) -> AudioEvidence:
    madmom = madmom_curves(recording, device, progress) if with_madmom else None
    return AudioEvidence(recording, sound_features(recording), madmom)


def gather_evidence(notes: NoteTable, sound: AudioEvidence | None, device: str = CPU) -> Evidence:
    if sound is None:
        end = min(notes["offset"].max(), notes["onset"].max() + _LAST_NOTE_SECONDS)
        return gather(notes, None, None, frame_count(end + 0.1), device=device)
    evidence = gather(notes, sound.features, sound.madmom, len(sound.features), device=device)
    return replace(evidence, recording=sound.recording)


def gather(
    notes: NoteTable,
    sound: Array | None,
    madmom: Curves | None,
    frames: int,
    model: Path = SHIPPED,
    device: str = CPU,
) -> Evidence:
    """Add the BiLSTM's curves and the AR model's volumes. A madmom that hears no beat is let go."""
    features = network_features(notes, sound, frames)
    curves = {BILSTM: bilstm_curves(features, model, device)}
    if madmom is not None and madmom.beat.max() >= _FAINTEST_BEAT:
        curves[MADMOM] = madmom
    changes = [features[:, :NOTE_FEATURES][:, CHANGE_COLUMNS], features[:, CHANGE_COLUMNS]]
    shapes = (features[:, CONTOUR_COLUMNS], np.hstack(changes))
    return Evidence(
        notes,
        onset_volumes(notes, sound, frames),
        shapes,
        curves,
        is_whole=sound is None or _starts_or_ends_in_silence(sound),
        device=device,
    )


def _starts_or_ends_in_silence(sound: Array) -> bool:
    level = sound[:, LEVEL_COLUMNS].mean(axis=1)
    edges = level[:_EDGE_FRAMES].mean(), level[-_EDGE_FRAMES:].mean()
    return bool(min(edges) < np.median(level) - _SILENCE)
