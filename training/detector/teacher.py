"""Hear real music with a detector that takes its time, and let the repeats correct each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from mimt.audio import Recording, estimate_tuning
from mimt.errors import MimtError
from mimt.form import spectrogram_of, with_voting
from mimt.music.transcription import Part, Transcription
from mimt.notes.decoding.parts import parts_of
from mimt.notes.network.activations import Activations, joined_candidates
from mimt.notes.network.blocks import Network
from mimt.notes.network.envelopes import LOWEST_PITCH, PITCHES
from mimt.notes.network.heads import FAMILIES
from mimt.notes.network.inference import activations_of
from mimt.notes.network.treble import WIDE_RATE
from mimt.rhythm import RhythmOptions, analyse_audio, find_rhythm
from mimt.rhythm.witnesses.evidence import BILSTM
from mimt.runtime.progress import no_progress
from mimt.separation.stems import Stems, bundled_masks
from training.data.archives import AUDIO_SUFFIXES, decode, read_files, with_suffix
from training.data.sounds import (
    MUSIC,
    Label,
    Waveform,
    are_stored,
    load_sounds,
    store_sounds,
)
from training.detector.labels import labels_of, seconded
from training.detector.preparation import fingerprint
from training.detector.recipe import Music
from training.detector.transcribers import Transcriber, notes_by_others

# Each opinion's shift in semitones, and whether it has the separator's stems.
_OPINIONS = ((0, True), (-2, True), (2, False))
_MIN_SECONDS = 5


def labelled_music(
    sources: Sequence[Music],
    data: Path,
    cache: Path,
    teacher: Path | None,
    transcribers: Sequence[Transcriber] = (),
) -> list[Waveform]:
    """Return the sources' pieces, labelling only those that this teacher has not met."""
    pieces: list[Waveform] = []
    for source in sources:
        path = (data / source.path.expanduser()).resolve()
        if teacher is None:
            raise MimtError(f"{path}: music needs a detector to label it; give one with --init")
        key = source.cache_key(teacher, *transcribers)
        folder = cache / f"labelled-repeats-{fingerprint(path)}-{key}"
        if not are_stored(folder):
            labelled = _labelled(path, source, Network(teacher), transcribers)
            store_sounds(tqdm(labelled, f"labelling {path.name}", unit=" pieces"), folder)
        if not (found := load_sounds(folder)):
            raise MimtError(f"{path}: holds no music as {', '.join(AUDIO_SUFFIXES)}")
        pieces += found
    return pieces


def _labelled(
    path: Path, source: Music, network: Network, transcribers: Sequence[Transcriber]
) -> Iterator[Waveform]:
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
        if labels := teachers_labels(recording, network, masks, source.is_instrumental):
            if transcribers:
                labels = seconded(labels, notes_by_others(recording, transcribers))
            level = float(recording.samples.std())
            yield Waveform(str(name), MUSIC, recording.samples, level=level, labels=labels)


def teachers_labels(
    recording: Recording, network: Network, masks: Stems, is_instrumental: bool = False
) -> list[Label]:
    heard = _consensus(recording, network, masks)
    if is_instrumental:
        heard.candidates["families"][:, FAMILIES.index("vocals")] = 0
    draft = parts_of(heard)
    return labels_of(heard, draft, voted(draft, heard, recording)) if draft else []


def voted(draft: tuple[Part, ...], heard: Activations, recording: Recording) -> tuple[Part, ...]:
    """The student hears four seconds at a time, so the other playings of a riff are news to it."""
    # madmom has no say: its weights are for non-commercial use, and the student's must not be.
    sound = analyse_audio(recording, with_madmom=False)
    in_bars = find_rhythm(Transcription(parts=draft), sound, RhythmOptions(beats=BILSTM))
    return with_voting(in_bars, heard, spectrogram_of(recording, 440)).parts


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
