"""Draw training examples from notes alone, rendered clips and real recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from mimt.rhythm.features.frames import FRAME_RATE, Array
from mimt.rhythm.features.sound_features import RISE_BANDS
from mimt.rhythm.witnesses.bilstm import METERS, STRIDE, TEMPOS, network_features
from training.beats.clips import Clip
from training.beats.music.note_errors import with_note_errors
from training.beats.music.repertoire import Repertoire
from training.drawing import Example
from training.loop import Batch

# A label is a bump this wide (its standard deviation), since labels and players are not exact.
_LABEL_SECONDS = 0.025
_TEMPO_LABEL_OCTAVES = 0.06
# Rendered clips and recordings are played up to about this much faster or slower.
_STRETCH = 0.12


@dataclass(frozen=True)
class Sampler:
    """Each set of clips has its share of the examples. The rest have only notes."""

    repertoire: Repertoire
    rendered: tuple[list[Clip], float]
    recorded: Sequence[tuple[list[Clip], float]]
    frames: int

    def __call__(self, rng: Generator) -> Example:
        return example(self._draw(rng), self.frames)

    def _draw(self, rng: Generator) -> Clip:
        draw = rng.random()
        for clips, share in self.recorded:
            if (draw := draw - share) < 0 and clips:
                clip = _excerpt(clips[rng.integers(len(clips))], self.frames, rng)
                return _without_one_input(clip, rng, notes=0.2, sound=0.25)
        clips, share = self.rendered
        if draw < share and clips:
            clip = _excerpt(clips[rng.integers(len(clips))], self.frames, rng)
            clip = replace(clip, notes=with_note_errors(clip.notes, rng))
            return _without_one_input(clip, rng, notes=0.4, sound=0)
        played, at_the_piano = self.repertoire.draw(self.frames / FRAME_RATE, rng)
        is_exact = rng.random() < (0.8 if at_the_piano else 0.15)
        notes = played.notes if is_exact else with_note_errors(played.notes, rng)
        return Clip(notes, None, played.beats, played.downbeats, played.meter)


def losses(network: nn.Module, batch: Batch) -> dict[str, Tensor]:
    pulses, meters, tempos = network(batch["features"])
    misses = functional.binary_cross_entropy_with_logits(pulses, batch["pulses"], batch["weights"])
    return {
        # Nearly every frame is plainly no beat, so this mean is small for its importance.
        "pulses": 10 * misses,
        "meter": -0.3 * (batch["meters"] * meters.log_softmax(-1)).sum(-1).mean(),
        "tempo": -0.3 * (batch["tempos"] * tempos.log_softmax(-1)).sum(-1).mean(),
    }


def example(clip: Clip, frames: int) -> Example:
    """Labels that are not known have a weight of 0 or, for meter and tempo, are all 0."""
    times = np.arange(frames) / FRAME_RATE
    labelled = np.ones(frames)
    if clip.sound is not None:
        labelled = (np.arange(frames) < len(clip.sound)) & (times < clip.beats[-1] + 0.2)

    pulses, weights = np.zeros((frames, 2)), np.zeros((frames, 2))
    for column, (events, weight) in enumerate(((clip.beats, 1.0), (clip.downbeats, 1.5))):
        if events is not None and len(events):
            nearest = events[np.searchsorted((events[1:] + events[:-1]) / 2, times)]
            pulses[:, column] = np.exp(
                -0.5 * np.minimum(((times - nearest) / _LABEL_SECONDS) ** 2, 50)
            )
            weights[:, column] = weight * labelled

    steps = times[::STRIDE]
    counted = (labelled[::STRIDE] * (steps > clip.beats[0]) * (steps < clip.beats[-1]))[:, None]
    tempo = 60 / np.interp(steps, (clip.beats[1:] + clip.beats[:-1]) / 2, np.diff(clip.beats))
    distance = np.log2(np.clip(tempo, TEMPOS[0], TEMPOS[-1])[:, None] / TEMPOS)
    tempos = np.exp(-0.5 * np.minimum((distance / _TEMPO_LABEL_OCTAVES) ** 2, 50))
    meters = np.array([meter == clip.meter for meter in METERS])
    arrays = {
        "features": network_features(clip.notes, clip.sound, frames),
        "pulses": pulses,
        "weights": weights,
        "meters": meters * counted,
        "tempos": tempos / tempos.sum(1)[:, None] * counted,
    }
    return {name: array.astype(np.float32, copy=False) for name, array in arrays.items()}


def _excerpt(clip: Clip, frames: int, rng: Generator) -> Clip:
    """Return a random stretch of a clip with sound, at another tempo and through another mix."""
    assert clip.sound is not None
    speed = np.exp(rng.uniform(-_STRETCH, _STRETCH) + rng.uniform(-_STRETCH, _STRETCH))
    start = rng.uniform(0, max(1, len(clip.sound) - 1 - frames * speed))
    position = start + speed * np.arange(frames)
    position = position[position < len(clip.sound) - 1]
    before = position.astype(int)
    late = (position - before)[:, None].astype(np.float32)
    source = torch.from_numpy(clip.sound).float().numpy()  # NumPy widens half floats slowly
    sound = source[before] * (1 - late) + source[before + 1] * late
    gains = rng.lognormal(0, 0.15, sound.shape[1]) * rng.lognormal(0, 0.15)
    sound *= (gains * (rng.random(len(gains)) > 0.05)).astype(np.float32)
    grain = rng.random((len(sound), RISE_BANDS), np.float32) ** 2
    sound[:, :RISE_BANDS] += np.float32(rng.uniform(0, 0.25)) * grain

    def moved(times: Array) -> Array:
        return (times - start / FRAME_RATE) / speed

    notes = clip.notes.copy()
    notes["onset"], notes["offset"] = moved(notes["onset"]), moved(notes["offset"])
    downbeats = None if clip.downbeats is None else moved(clip.downbeats)
    return Clip(notes, sound, moved(clip.beats), downbeats, clip.meter)


def _without_one_input(clip: Clip, rng: Generator, *, notes: float, sound: float) -> Clip:
    """Withhold the notes or the sound with these chances, so that either will do alone."""
    draw = rng.random()
    if draw < notes:
        return replace(clip, notes=clip.notes[:0])
    if draw < notes + sound and clip.sound is not None and len(clip.notes):
        return replace(clip, sound=np.zeros_like(clip.sound))
    return clip
