"""Run Whisper's networks: encode half a minute of sound, and step through tokens against it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.lyrics.whisper import graphs
from mimt.lyrics.whisper.checkpoint import Checkpoint
from mimt.lyrics.whisper.spectrogram import WINDOW_SECONDS, log_mel
from mimt.lyrics.whisper.vocabulary import Vocabulary
from mimt.runtime.networks import open_converted

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

FRAME_SECONDS = WINDOW_SECONDS / graphs.FRAMES
Floats = NDArray[np.float32]
# Half precision, as a song's are all kept until its words are timed.
Encoding = NDArray[np.float16]


class Whisper:
    def __init__(self, checkpoint: Checkpoint, device: str) -> None:
        def opened(name: str, build: Callable[[Checkpoint], bytes]) -> "InferenceSession":
            file = f"whisper-{checkpoint.fingerprint}-{name}-{graphs.VERSION}.onnx"
            return open_converted(file, partial(build, checkpoint), device, is_large=True)

        try:
            self.vocabulary = Vocabulary(checkpoint)
            self._bands = checkpoint.config["num_mel_bins"]
            self._decoder = opened("decoder", graphs.decoder_graph)
            self._projector = opened("projector", graphs.projector_graph)
            self._encoder = opened("encoder", graphs.encoder_graph)
        except MimtError:
            raise
        except Exception as error:  # safetensors and tokenizers raise nothing narrower
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise MimtError(f"{checkpoint.folder}: cannot load the model ({cause})") from error

    def encode(self, samples: Floats) -> Encoding:
        mel = log_mel(samples, self._bands)
        return self._encoder.run(None, {"mel": mel[None]})[0].astype(np.float16)

    def decoder(self, encoding: Encoding) -> "Decoder":
        sound = self._projector.run(None, {"encoding": encoding.astype(np.float32)})
        return Decoder(self._decoder, sound)


class Decoder:
    """Several rows of tokens that grow in step, against one sound."""

    def __init__(self, session: "InferenceSession", sound: list[Floats]) -> None:
        self._session, self._sound = session, sound
        self._names = [given.name for given in session.get_inputs()]
        self._past: list[Floats] = []

    def begin(self, tokens: Sequence[int]) -> tuple[Floats, Floats]:
        """Start afresh. Return the logits after each token, and heads by tokens by frames."""
        heads, size, _ = self._sound[0].shape
        self._past = [np.zeros((1, heads, 0, size), np.float32)] * len(self._sound)
        logits, attention = self._run([tokens], [0])
        return logits[0], attention

    def extend(self, tokens: Sequence[int], parents: Sequence[int]) -> Floats:
        """Put each token after the row of its parent, and return each new row's logits."""
        return self._run([[token] for token in tokens], parents)[0][:, 0]

    def _run(self, rows: Sequence[Sequence[int]], parents: Sequence[int]) -> tuple[Floats, Floats]:
        old, new = self._past[0].shape[2], len(rows[0])
        mask = np.triu(np.full((new, old + new), -1e9), old + 1)
        given = [np.asarray(a, np.float32) for a in (rows, range(old, old + new), parents, mask)]
        feed = dict(zip(self._names, [*given, *self._past, *self._sound], strict=True))
        logits, attention, *self._past = self._session.run(None, feed)
        return logits, attention
