"""Label real mixes with the cross-check's reading, where its witnesses agree on their own."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from mimt.audio import Recording, estimate_tuning
from mimt.music.signatures import Meter
from mimt.music.transcription import Reading, Transcription
from mimt.notes import detect_parts
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.finding import decide
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.witnesses.evidence import BAND, BILSTM
from mimt.rhythm.witnesses.gathering import analyse_audio, gather_evidence
from training.beats.clips import Clip
from training.data.archives import AUDIO_SUFFIXES, decode, read_files, with_suffix

_SAMPLE_RATE = 44_100
_MIN_NOTES = 30
_SAME_TEMPO, _SAME_SECONDS = 0.04, 0.07
_MIN_CONFIDENCE = 0.6


def agreed_clips(source: Path, seconds: float) -> Iterator[Clip]:
    """Yield the middle of each piece that lasts that long, if the witnesses agree on its beat."""
    length = round(seconds * _SAMPLE_RATE)
    for name, content in tqdm(read_files(source, with_suffix(*AUDIO_SUFFIXES)), "labelling"):
        audio = decode(name, content, _SAMPLE_RATE)
        if len(audio) >= length:
            middle = Recording(audio[(len(audio) - length) // 2 :][:length], _SAMPLE_RATE)
            if not middle.is_silent and (clip := _labelled(middle)):
                yield clip


def _labelled(recording: Recording) -> Clip | None:
    notes = note_table(detect_parts(recording, tuning=estimate_tuning(recording)))
    if len(notes) < _MIN_NOTES:
        return None
    # madmom has no say: its weights are for non-commercial use, and the BiLSTM's must not be.
    sound = analyse_audio(recording, with_madmom=False)
    found = decide(gather_evidence(notes, sound), RhythmOptions(beats=BILSTM))
    on_beats, on_bars = agreement(found)
    if not on_beats:
        return None
    return Clip(
        notes,
        sound.features.astype(np.float16),
        np.array(found.beats),
        np.array(found.downbeats) if on_bars else None,
        Meter.parse(found.meter) if on_bars and found.meter else None,
    )


def agreement(found: Transcription) -> tuple[bool, bool]:
    """Return whether both networks, each alone, find the chosen beat, and also its bars."""
    check = found.cross_check
    if check is None or check.confidence < _MIN_CONFIDENCE or not found.tempo:
        return False, False
    tempo, readings = found.tempo, [r for r in check.witnesses if r.source in (BILSTM, BAND)]

    def starts_on(times: tuple[float, ...], reading: Reading) -> bool:
        first = reading.first_downbeat
        return first is not None and any(abs(time - first) < _SAME_SECONDS for time in times)

    on_beats = all(
        abs((r.tempo or 0) / tempo - 1) < _SAME_TEMPO and starts_on(found.beats, r)
        for r in readings
    )
    on_bars = all(r.meter == found.meter and starts_on(found.downbeats, r) for r in readings)
    return on_beats, on_beats and on_bars and not found.meter_changes
