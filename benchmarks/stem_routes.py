"""Score the notes of three routes: the mix alone, the stems alone, and both together.

python -m benchmarks.stem_routes SET_DIR [--separator NAME] [--stems DIR]
"""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from mimt.audio import estimate_tuning, load_recording
from mimt.cli.work.reports import table
from mimt.evaluation import Figures, find_clips, means
from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.labels import Labels, labels_of, read_labels
from mimt.music.transcription import Transcription
from mimt.notes.decoding.parts import parts_of
from mimt.notes.fusion import StemActivations, combined, playing_in
from mimt.notes.network.activations import Activations
from mimt.notes.network.blocks import Network
from mimt.notes.network.inference import activations_of
from mimt.runtime.bundled import MODELS
from mimt.runtime.progress import no_progress
from mimt.separation import SeparationOptions
from mimt.separation.stems import stems_of
from mimt.separation.streams import Passage


@dataclass(frozen=True)
class Heard:
    truth: Labels
    mix: Activations
    stems: dict[str, StemActivations]
    weights: Mapping[str, float]

    def figures(self, weights: Mapping[str, float]) -> Figures:
        counted = {name: stem for name, stem in self.stems.items() if weights[name]}
        parts = parts_of(combined(self.mix, counted, weights))
        return note_figures(self.truth, labels_of(Transcription(parts=parts)))


def hear(source: Path, labels: Path, options: SeparationOptions, network: Network) -> Heard:
    mix = load_recording(source)
    tuning, stems = estimate_tuning(mix), stems_of(Passage(source), mix, options, no_progress)
    assert stems, "the routes need a separator"
    heard = {
        name: StemActivations(activations_of(stem, network, tuning, no_progress), playing)
        for name, stem in stems.items()
        if (playing := playing_in(stem, mix)).any()
    }
    return Heard(
        read_labels(labels), activations_of(mix, network, tuning, no_progress), heard, stems.weights
    )


def compare(name: str, clips: list[Heard]) -> str:
    routes = {"mix alone": 0, "stems alone": 1, "both, evenly": 0.5}
    rows = {
        route: means(clip.figures(dict.fromkeys(clip.weights, weight)) for clip in clips)
        for route, weight in routes.items()
    }
    rows["as shipped"] = means(clip.figures(clip.weights) for clip in clips)
    return "\n".join(table(name, rows, ()).splitlines()[:-2])  # a mean of routes means nothing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--separator", default="bundled")
    parser.add_argument("--stems", type=Path)
    parser.add_argument("--spleeter-models", type=Path)
    arguments = vars(parser.parse_args())
    folder, network = arguments.pop("set"), Network(MODELS / "detector.onnx")
    options = SeparationOptions(**arguments)
    clips = [(clip.source, clip.labels) for clip in find_clips(folder)]
    print(compare(folder.name, [hear(s, n, options, network) for s, n in clips if s and n]))


if __name__ == "__main__":
    main()
