"""The note detectors, by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from mimt.audio.recording import Recording
from mimt.bundled import MODELS
from mimt.instruments import Instrument
from mimt.progress import Progress, no_progress
from mimt.transcription import Part


class Detector(Protocol):
    def __call__(
        self,
        recording: Recording,
        *,
        tuning: float,
        instruments: Sequence[Instrument],
        progress: Progress,
    ) -> tuple[Part, ...]:
        """Return a part for each instrument that plays, or for those of `instruments` only."""


@dataclass(frozen=True)
class TrainedDetector:
    """A network from `python -m training detector`."""

    model: Path

    def __call__(
        self,
        recording: Recording,
        *,
        tuning: float,
        instruments: Sequence[Instrument],
        progress: Progress,
    ) -> tuple[Part, ...]:
        # Imported here, so that listing the detectors loads no heavy library.
        from mimt.notes.listening import listen
        from mimt.notes.network import Network
        from mimt.notes.parts import parts_of

        return parts_of(listen(recording, Network(self.model), tuning, progress), instruments)


DETECTORS: dict[str, Detector] = {"default": TrainedDetector(MODELS / "detector.onnx")}


def detect_parts(
    recording: Recording,
    *,
    tuning: float = 440.0,
    instruments: Sequence[Instrument] = (),
    detector: str = "default",
    progress: Progress = no_progress,
) -> tuple[Part, ...]:
    """Return the parts in score order. `detector` is a name, or the path of an ONNX file."""
    detect = DETECTORS.get(detector) or TrainedDetector(Path(detector))
    return detect(recording, tuning=tuning, instruments=instruments, progress=progress)
