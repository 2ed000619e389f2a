"""What a user can choose about beats and bars, and the names of the methods."""

from dataclasses import dataclass

from mimt.music.signatures import Meter
from mimt.runtime.networks import CPU

CROSS_CHECK, MADMOM, BILSTM, AR = "cross-check", "madmom", "bilstm", "ar"

BEAT_TRACKERS = {
    CROSS_CHECK: "madmom and the BiLSTM together",
    MADMOM: "madmom's networks alone",
    BILSTM: "the BiLSTM alone",
}
METER_METHODS = {
    CROSS_CHECK: "madmom, the AR model and the BiLSTM together",
    MADMOM: "madmom's downbeats alone",
    BILSTM: "the BiLSTM alone",
    AR: "the AR model alone, voting among meters per band and per part",
    "thesis": "Kuzmovych's rule: the largest AR coefficient of sixteenth-note volumes",
    "similarity": "Gainza and Coyle's audio similarity matrix",
}
TEMPO_METHODS = {
    CROSS_CHECK: "the mean of the steady beats, at the level that the witnesses choose",
    "median": "the median beat",
    "wavelet": "the beat level from Tzanetakis, Essl and Cook's wavelet autocorrelation",
}


@dataclass(frozen=True, kw_only=True)
class RhythmOptions:
    """`tempo` (counted beats a minute) picks the beat level; `downbeat` is in seconds."""

    tempo: float | None = None
    meter: Meter | None = None
    downbeat: float | None = None
    beats: str = CROSS_CHECK
    meter_method: str = CROSS_CHECK
    tempo_method: str = CROSS_CHECK
    device: str = CPU
