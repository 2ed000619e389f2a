"""Speech with the time of every phoneme: eSpeak NG reads the words, and a Piper voice says them."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import onnxruntime
import soxr
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.storage.files import read_bytes
from training.data.archives import parse_json
from training.export import read_onnx

_VOWEL = re.compile("aɪ|aʊ|eɪ|oʊ|ɔɪ|[aeiouæɐɑɒɔəɚɛɜɪʊʌᵻ]ː?")
_PIPER_HOP = 256


def phonemes(words: Sequence[str]) -> list[str]:
    """Return each word in IPA."""
    text = "".join(f"{word}.\n" for word in words)
    command = ["espeak-ng", "-q", "--ipa", "-v", "en-us"]
    try:
        read = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    except FileNotFoundError as error:
        raise MimtError("espeak-ng: a Piper voice needs this program; install it") from error
    return ["ə" if w.lower() == "a" else p for w, p in zip(words, read.stdout.split(), strict=True)]


def vowels_in(ipa: str) -> list[tuple[int, int]]:
    """Return the span of characters of each vowel. A diphthong is one."""
    return [match.span() for match in _VOWEL.finditer(ipa)]


def count_vowels(ipa: str) -> int:
    return len(vowels_in(ipa))


class Speaker:
    """`path` is a Piper voice's ONNX file, with its `.onnx.json` beside it."""

    def __init__(self, path: Path) -> None:
        model, settings = read_onnx(path), path.with_name(f"{path.name}.json")
        config = parse_json(PurePosixPath(settings), read_bytes(settings))
        # The phonemes' lengths, which the published graph keeps to itself.
        lengths = [node.output[0] for node in model.graph.node if node.op_type == "Ceil"]
        try:
            self._ids, self._rate = config["phoneme_id_map"], config["audio"]["sample_rate"]
            model.graph.output.add().name = lengths[0]
        except (LookupError, TypeError) as error:
            raise MimtError(f"{path}: not a Piper voice") from error
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self._session = onnxruntime.InferenceSession(model.SerializeToString(), options)

    def speak(
        self, ipa: str, sample_rate: int, slowness: float = 1.2
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the speech, and when each character begins and the last one ends."""
        ids = self._ids
        tokens = [token for c in f"^{ipa}" for token in (*ids[c], *ids["_"])] + ids["$"]
        scales = np.array([0, slowness, 0], np.float32)  # without noise: each run is the same
        feed = {"input": [tokens], "input_lengths": [len(tokens)], "scales": scales}
        speech, lengths = self._session.run(None, feed)
        ends = np.cumsum(lengths.ravel()) * _PIPER_HOP / self._rate
        return soxr.resample(speech.ravel().astype(float), self._rate, sample_rate), ends[1::2]
