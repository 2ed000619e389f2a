"""Run the witnesses on the audio and the notes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from mimt.audio.recording import Recording
from mimt.rhythm.features.chroma import CHANGE_COLUMNS
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import Array, frame_count
from mimt.rhythm.features.note_features import CONTOUR_COLUMNS, NOTE_FEATURES
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.features.sound_features import sound_features
from mimt.rhythm.features.volumes import onset_volumes
from mimt.rhythm.witnesses.bilstm import SHIPPED, bilstm_curves, network_features
from mimt.rhythm.witnesses.evidence import BILSTM, MADMOM, Evidence
from mimt.rhythm.witnesses.madmom_curves import madmom_curves, madmom_session
from mimt.runtime.background import in_background
from mimt.runtime.networks import CPU
from mimt.runtime.progress import Progress, no_progress

# Below this, madmom's own decoder returns no beats.
_FAINTEST_BEAT = 0.1
# A last note that is held for longer than this adds no more beats.
_LAST_NOTE_SECONDS = 4.0


@dataclass(frozen=True, eq=False)
class AudioEvidence:
    """What needs only the recording, and so can be computed while the notes are being found."""

    recording: Recording
    features: Array
    madmom: Curves


def analyse_audio(
    recording: Recording, device: str = CPU, progress: Progress = no_progress
) -> AudioEvidence:
    madmom = madmom_curves(recording, device, progress)
    return AudioEvidence(recording, sound_features(recording), madmom)


def analysing_audio(
    recording: Recording, device: str
) -> AbstractContextManager[Callable[[Progress], AudioEvidence]]:
    """Start `analyse_audio` on another core."""
    madmom_session(device)  # its first use imports much, which two threads cannot safely do at once
    return in_background(partial(analyse_audio, recording, device))


def gather_evidence(notes: NoteTable, sound: AudioEvidence | None, device: str = CPU) -> Evidence:
    if sound is None:
        end = min(notes["offset"].max(), notes["onset"].max() + _LAST_NOTE_SECONDS)
        return gather(notes, None, None, frame_count(end + 0.1), device=device)
    frames = frame_count(sound.recording.seconds)
    evidence = gather(notes, sound.features, sound.madmom, frames, device=device)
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
    return Evidence(notes, onset_volumes(notes, sound, frames), shapes, curves)
