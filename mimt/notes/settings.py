"""The parameters of the papers' detectors, and all else that a detector is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from mimt.audio.recording import Recording
from mimt.music.instruments import Instrument
from mimt.runtime.networks import CPU
from mimt.runtime.progress import Progress, no_progress

if TYPE_CHECKING:
    from mimt.separation.streams import Passage

Share = Annotated[float, Field(ge=0, le=1)]
Seconds = Annotated[float, Field(ge=0.001, le=1)]


@dataclass(frozen=True)
class EnvelopeMlpSettings:
    threshold: Share = 0.85


@dataclass(frozen=True)
class HinkleySettings:
    window_seconds: Seconds = 0.05
    cutoff_hz: Annotated[float, Field(ge=1, le=200)] = 12.0
    slope_points: Annotated[int, Field(ge=4, le=8)] = 8
    rise_threshold: Annotated[float, Field(gt=0)] = 0.016
    mean_threshold: Share = 0.05
    spurious_share: Share = 0.1


@dataclass(frozen=True)
class HarmonicPeaksSettings:
    frame_seconds: Seconds = 0.0116
    extreme_frames: Annotated[int, Field(ge=1)] = 100
    min_silence_seconds: Seconds = 0.03
    peak_deviations: Annotated[float, Field(ge=0)] = 3.0
    harmonics: Annotated[int, Field(ge=2, le=20)] = 5
    tolerance: Share = 0.15


@dataclass(frozen=True)
class ZscoreSettings:
    window: Literal["hann", "hamming", "blackman"] = "hann"
    segment_seconds: Seconds = 0.023
    min_z: Annotated[float, Field(gt=0)] = 1.645


@dataclass(frozen=True)
class DictionarySettings:
    min_rise: Share = 0.08
    min_weight: Share = 0.3
    overshoot_penalty: Annotated[float, Field(ge=1, le=100)] = 4.0


@dataclass(frozen=True)
class DetectorSettings:
    """The `[detectors.NAME]` tables of a config file; docs/papers.md explains each key."""

    envelope_mlp: EnvelopeMlpSettings = EnvelopeMlpSettings()
    hinkley: HinkleySettings = HinkleySettings()
    harmonic_peaks: HarmonicPeaksSettings = HarmonicPeaksSettings()
    zscore: ZscoreSettings = ZscoreSettings()
    dictionary: DictionarySettings = DictionarySettings()


@dataclass(frozen=True, kw_only=True)
class Request:
    """`tuning` is A in Hz. With `instruments`, only those get parts. `stems` are by name.

    `passage` is where the recording came from, for what its channels can tell.
    """

    tuning: float = 440.0
    instruments: Sequence[Instrument] = ()
    stems: Mapping[str, Recording] = field(default_factory=dict)
    settings: DetectorSettings = field(default_factory=DetectorSettings)
    device: str = CPU
    progress: Progress = no_progress
    passage: "Passage | None" = None
