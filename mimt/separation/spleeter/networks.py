"""Run an official model: a U-Net for each instrument, converted once and then cached."""

import hashlib
from functools import partial

import numpy as np
from scipy.special import expit, softmax

from mimt.runtime.networks import CPU, open_converted
from mimt.separation.separator import BLOCK_FRAMES, Masks
from mimt.separation.spectra import Spectra
from mimt.separation.spleeter.checkpoint import Checkpoint
from mimt.separation.spleeter.graph import BINS, CHANNELS, build_graph
from mimt.separation.spleeter.models import Model

# Raise it whenever the graph changes, so that older caches are passed over.
_GRAPH_VERSION = 1
_EPSILON = 1e-10


class SpleeterSeparator:
    context_frames = 0  # as in the package, whose stems these must equal

    def __init__(self, model: Model, checkpoint: Checkpoint, device: str = CPU) -> None:
        self.stems, self._softmax = model.stems, model.softmax
        # The index holds a checksum of every tensor, so it stands for the weights.
        digest = hashlib.sha256(checkpoint.index).hexdigest()[:16]
        folder = f"spleeter-{model.release}-{digest}-{_GRAPH_VERSION}"
        self._sessions = [
            open_converted(
                f"{folder}/{stem}.onnx",
                partial(build_graph, checkpoint, instrument, elu=model.elu),
                device,
                is_large=True,
            )
            for instrument, stem in enumerate(model.stems)
        ]

    def masks(self, spectra: Spectra) -> Masks:
        channels, frames, all_bins = spectra.shape
        heard = np.abs(spectra[..., :BINS])
        if channels > CHANNELS:  # the package would drop a surround mix's centre, and its singer
            heard = np.linalg.norm(heard, axis=0, keepdims=True) / np.sqrt(CHANNELS)
        block = np.zeros((1, CHANNELS, BLOCK_FRAMES, BINS), np.float32)
        block[0, :, :frames] = heard
        logits = np.concatenate([net.run(None, {"magnitudes": block})[0] for net in self._sessions])
        logits = logits[:, :, :frames]
        powers = softmax(logits, axis=0) if self._softmax else expit(logits)
        powers *= block[:, :, :frames]
        powers *= powers
        powers += np.float32(_EPSILON / len(self.stems))
        masks = np.empty((*powers.shape[:-1], all_bins), np.float32)
        np.divide(powers, powers.sum(axis=0), out=masks[..., :BINS])
        # The package's "average" extension; its default would cut everything above 11 kHz.
        masks[..., BINS:] = masks[..., :BINS].mean(axis=-1, keepdims=True)
        return masks if channels == CHANNELS else masks.mean(axis=1, keepdims=True)
