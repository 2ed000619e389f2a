"""Label real music with a detector that takes its time, and mark what it doubts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import signal
from tqdm import tqdm

from mimt.audio import Recording, estimate_tuning
from mimt.errors import MimtError
from mimt.notes.decoding.parts import parts_of
from mimt.notes.network.activations import Activations, joined_candidates
from mimt.notes.network.blocks import HIT, Network
from mimt.notes.network.envelopes import LOWEST_PITCH, PITCHES
from mimt.notes.network.heads import DRUM_STEPS_PER_FRAME, DRUMS, FAMILIES, GROUPS
from mimt.notes.network.inference import activations_of
from mimt.notes.network.treble import WIDE_RATE
from mimt.runtime.progress import no_progress
from mimt.separation.stems import Stems, bundled_masks
from training.data.archives import AUDIO_SUFFIXES, decode, read_files, with_suffix
from training.data.sounds import (
    DOUBTFUL_HIT,
    DOUBTFUL_NOTE,
    MUSIC,
    Label,
    Waveform,
    are_stored,
    load_sounds,
    store_sounds,
)
from training.detector.preparation import fingerprint
from training.detector.recipe import Music

# Each opinion's shift in semitones, and whether it has the separator's stems.
_OPINIONS = ((0, True), (-2, True), (2, False))
# Between these confidences, the student is told nothing.
_SURELY_NOT, _SURE = 0.15, 0.55
_DOUBT_SECONDS = 0.3
_MIN_SECONDS = 5


def labelled_music(
    sources: Sequence[Music], data: Path, cache: Path, teacher: Path | None
) -> list[Waveform]:
    """Return the sources' pieces, labelling only those that this teacher has not met."""
    pieces: list[Waveform] = []
    for source in sources:
        path = (data / source.path.expanduser()).resolve()
        if teacher is None:
            raise MimtError(f"{path}: music needs a detector to label it; give one with --init")
        folder = cache / f"labelled-{fingerprint(path)}-{source.cache_key(teacher)}"
        if not are_stored(folder):
            labelled = _labelled(path, source, Network(teacher))
            store_sounds(tqdm(labelled, f"labelling {path.name}", unit=" pieces"), folder)
        if not (found := load_sounds(folder)):
            raise MimtError(f"{path}: holds no music as {', '.join(AUDIO_SUFFIXES)}")
        pieces += found
    return pieces


def _labelled(path: Path, source: Music, network: Network) -> Iterator[Waveform]:
    masks = bundled_masks()
    for name, content in read_files(path, with_suffix(*AUDIO_SUFFIXES)):
        audio = source.middle_of(decode(name, content, WIDE_RATE), WIDE_RATE)
        recording = Recording(audio, WIDE_RATE)
        if recording.seconds < _MIN_SECONDS or recording.is_silent:
            continue
        # Stored in standard tuning, in which the network hears everything.
        recording = Recording(
            recording.resampled(WIDE_RATE * estimate_tuning(recording) / 440), WIDE_RATE
        )
        if labels := labels_of(_consensus(recording, network, masks), source.is_instrumental):
            level = float(recording.samples.std())
            yield Waveform(str(name), MUSIC, recording.samples, level=level, labels=labels)


def _consensus(recording: Recording, network: Network, masks: Stems) -> Activations:
    opinions = {
        shift: activations_of(
            recording, network, 440 * 2 ** (-shift / 12), no_progress, masks if has_stems else None
        )
        for shift, has_stems in _OPINIONS
    }
    return averaged(opinions)


def averaged(opinions: dict[int, Activations]) -> Activations:
    """Return the mean of what was heard so many semitones too high, on the frames of shift 0."""
    plain, count = opinions[0], len(opinions)
    candidates, sustains = [], np.zeros(plain.sustains.shape, np.uint16)
    drums = np.zeros_like(plain.drums)
    for shift, heard in opinions.items():
        own = heard.candidates.copy()
        own["pitch"] -= shift
        own["time"] /= plain.frame_seconds
        own["confidence"] /= count
        candidates.append(own)
        ratio = plain.frame_seconds / heard.frame_seconds
        frames = _nearest(plain.sustains.shape[-1], ratio, heard.sustains.shape[-1])
        sustains += np.roll(heard.sustains[..., frames], -shift, axis=1)
        drums += heard.drums[_nearest(len(drums), ratio, len(heard.drums))] / count
    joined = joined_candidates(np.concatenate(candidates))
    joined["time"] *= plain.frame_seconds
    joined = joined[(joined["pitch"] >= LOWEST_PITCH) & (joined["pitch"] < LOWEST_PITCH + PITCHES)]
    return replace(plain, candidates=joined, sustains=(sustains // count).astype("u1"), drums=drums)


def _nearest(count: int, ratio: float, limit: int) -> np.ndarray:
    return (np.arange(count) * ratio).round().astype(int).clip(max=limit - 1)


def labels_of(heard: Activations, is_instrumental: bool) -> list[Label]:
    """Return the sure notes of the decoded parts, and the places where there may be others."""
    if is_instrumental:
        heard = replace(heard, candidates=heard.candidates.copy())
        heard.candidates["families"][:, FAMILIES.index("vocals")] = 0
    labels: list[Label] = [
        (note.onset, note.offset, note.pitch, _label(part.family, note.confidence))
        for part in parts_of(heard)
        for note in part.notes
    ]
    if not labels:
        return []
    # A doubt at the place of a sure note does no harm: the note outranks it.
    maybe = heard.candidates[heard.candidates["confidence"] > _SURELY_NOT]
    for time, pitch in zip(maybe["time"].tolist(), maybe["pitch"].tolist(), strict=True):
        labels.append((time, time + _DOUBT_SECONDS, pitch, DOUBTFUL_NOTE))
    step_seconds = heard.frame_seconds / DRUM_STEPS_PER_FRAME
    for chances, (key, _) in zip(heard.drums[..., HIT].T, DRUMS.values(), strict=True):
        for step in signal.find_peaks(chances, _SURELY_NOT)[0].tolist():
            labels.append((step * step_seconds, (step + 1) * step_seconds, key, DOUBTFUL_HIT))
    return sorted(labels)


def _label(family: str, confidence: float) -> str:
    if confidence >= _SURE:  # winds and strings are often misnamed, and a student would learn that
        return family if family in (*GROUPS, "drums") else "other"
    return DOUBTFUL_HIT if family == "drums" else DOUBTFUL_NOTE
