"""The note detectors, by name. Each imports its work only when it runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from mimt.audio.recording import Recording
from mimt.music.instruments import Instrument
from mimt.music.transcription import Part
from mimt.notes.settings import DetectorSettings, Request
from mimt.runtime.bundled import MODELS
from mimt.runtime.networks import CPU, kind_of_model
from mimt.runtime.progress import Progress, no_progress
from mimt.storage.files import read_bytes

if TYPE_CHECKING:
    from mimt.notes.network.activations import Activations


@dataclass(frozen=True, eq=False)
class Detection:
    """Draft parts, and the activations from which a later stage can decode them again."""

    parts: tuple[Part, ...]
    activations: "Activations | None" = None
    warnings: tuple[str, ...] = ()


class Detector(Protocol):
    """One may also have `detect`, which returns a `Detection`, `reads_stems` and `reads_masks`."""

    def __call__(self, recording: Recording, request: Request) -> tuple[Part, ...]:
        """Return a part for each instrument that plays, in score order."""


@dataclass(frozen=True)
class TrainedDetector:
    """A network from `python -m training detector`."""

    model: Path

    def __call__(self, recording: Recording, request: Request) -> tuple[Part, ...]:
        return self.detect(recording, request).parts

    def reads_stems(self, weights: Mapping[str, float]) -> bool:
        return any(weights.values())

    def reads_masks(self, device: str) -> bool:
        from mimt.notes.network.blocks import Network

        return Network(self.model, device).hears_stems

    def detect(self, recording: Recording, request: Request) -> Detection:
        from mimt.notes.decoding.parts import parts_of, renamings
        from mimt.notes.fusion import with_stems
        from mimt.notes.guitars import with_guitars_apart
        from mimt.notes.network.blocks import Network
        from mimt.notes.network.inference import activations_of
        from mimt.notes.panning import balances
        from mimt.separation.stems import Stems

        network = Network(self.model, request.device)
        stems = request.stems if isinstance(request.stems, Stems) else None
        activations = activations_of(recording, network, request.tuning, request.progress, stems)
        activations = with_stems(activations, recording, network, request)
        parts = parts_of(activations, request.instruments)
        if request.passage and not request.instruments:
            parts = with_guitars_apart(parts, partial(balances, request.passage, request.tuning))
        return Detection(parts, activations, renamings(activations, request.instruments))


@dataclass(frozen=True)
class PaperDetector:
    """The `detect` function of a module in mimt.notes.papers, with the file that it needs."""

    module: str
    files: tuple[Path, ...] = ()

    def __call__(self, recording: Recording, request: Request) -> tuple[Part, ...]:
        request.progress("notes", 0)
        detect = import_module(f"mimt.notes.papers.{self.module}").detect
        parts = detect(recording, request, *self.files)
        request.progress("notes", 1)
        return parts

    def reads_stems(self, weights: Mapping[str, float]) -> bool:
        return self.module == "envelope_mlp"


DETECTORS: dict[str, Detector] = {
    "default": TrainedDetector(MODELS / "detector.onnx"),
    "envelope-mlp": PaperDetector("envelope_mlp", (MODELS / "envelope-mlp.onnx",)),
    "hinkley": PaperDetector("hinkley"),
    "harmonic-peaks": PaperDetector("harmonic_peaks"),
    "zscore": PaperDetector("zscore", (MODELS / "timbre.onnx",)),
    "dictionary": PaperDetector("dictionary", (MODELS / "dictionary.json",)),
}


def detect_parts(
    recording: Recording,
    *,
    tuning: float = 440.0,
    instruments: Sequence[Instrument] = (),
    detector: str = "default",
    stems: Mapping[str, Recording] | None = None,
    settings: DetectorSettings | None = None,
    device: str = CPU,
    progress: Progress = no_progress,
) -> tuple[Part, ...]:
    """`detector` is a name, or the path of a trained model or a calibration.

    Unless told its `stems`, a detector that reads masks gets the bundled separator's.
    """
    chosen = choose_detector(detector, device)
    if stems is None and reads_masks(chosen, device):
        from mimt.separation.stems import bundled_masks

        stems = bundled_masks(device)
    request = Request(
        tuning=tuning,
        instruments=instruments,
        stems={} if stems is None else stems,
        settings=settings or DetectorSettings(),
        device=device,
        progress=progress,
    )
    return chosen(recording, request)


def choose_detector(name: str, device: str = CPU) -> Detector:
    return DETECTORS.get(name) or _detector_in(Path(name), device)


def detect(detector: Detector, recording: Recording, request: Request) -> Detection:
    if hasattr(detector, "detect"):
        return detector.detect(recording, request)
    return Detection(tuple(detector(recording, request)))


def reads_stems(detector: Detector, weights: Mapping[str, float]) -> bool:
    """A detector that does not say is given them."""
    return not hasattr(detector, "reads_stems") or detector.reads_stems(weights)


def reads_masks(detector: Detector, device: str = CPU) -> bool:
    return hasattr(detector, "reads_masks") and detector.reads_masks(device)


def _detector_in(path: Path, device: str) -> Detector:
    # JSON, in any encoding that an editor might have left it in.
    if read_bytes(path).lstrip(b"\0\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{"):
        return PaperDetector("dictionary", (path,))
    by_kind = {"envelope-mlp": "envelope_mlp", "timbre": "zscore"}
    module = by_kind.get(kind_of_model(path, device))
    return PaperDetector(module, (path,)) if module else TrainedDetector(path)
