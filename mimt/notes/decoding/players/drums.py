"""Turn the drum heads' curves into hits."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from mimt.music.confidence import heard_confidence
from mimt.music.transcription import Note
from mimt.notes.decoding.loudness import velocities
from mimt.notes.decoding.players.grooves import with_repeats
from mimt.notes.network.activations import Activations
from mimt.notes.network.blocks import HIT, HIT_LOUDNESS, OTHER_SOUND, Values
from mimt.notes.network.constants import DecoderConstants
from mimt.notes.network.heads import DRUM_STEPS_PER_FRAME, DRUMS

_MIN_REPEAT_SECONDS = 0.045  # a flam is written as one stroke
_HIT_SECONDS = 0.05

_METALS = [list(DRUMS).index(name) for name in ("hi-hat", "cymbal")]
_TIME_KEEPING_SECONDS = 8.0  # for about this long, a hand stays on the hi-hat or on the ride
_NEIGHBOUR_STROKES = 11

_MIN_SURE_HITS_PER_SECOND = 0.5
_PASSAGE_SECONDS = 20.0
_MIN_SURE_SHARE = 0.2
_KICK_WORTH = 0.5  # a knock on the microphone sounds like one, so kicks alone must be twice as many


def drum_hits(activations: Activations) -> tuple[Note, ...]:
    step_seconds, hits = activations.frame_seconds / DRUM_STEPS_PER_FRAME, []
    constants = activations.constants
    thresholds = {
        "kick": constants.min_kick,
        "snare": constants.min_snare,
        "tom": constants.min_tom,
    }
    steadiness = {"hi-hat": constants.hi_hat_steadiness, "cymbal": constants.cymbal_steadiness}
    heard = with_repeats(activations.drums[..., HIT], constants.repeats_weight)
    heard[:, _METALS] = _one_metal_at_a_time(heard[:, _METALS], step_seconds, constants)
    for drum, (name, keys) in enumerate(DRUMS.items()):
        curves, chances = activations.drums[:, drum], np.pad(heard[:, drum], 1)
        steps = _strokes(heard[:, drum], step_seconds, thresholds.get(name, constants.min_metal))
        strengths = velocities(curves[steps, HIT_LOUDNESS])
        sounds = curves[steps, OTHER_SOUND]
        if name in steadiness:
            usual = ndimage.uniform_filter1d(sounds, _NEIGHBOUR_STROKES)
            sounds += steadiness[name] * (usual - sounds)
        for step, velocity, sound in zip(steps, strengths, sounds, strict=True):
            before, chance, after = chances[step : step + 3].tolist()
            onset = max(
                0.0, (int(step) + (after - before) / (before + chance + after)) * step_seconds
            )
            key = keys[int(sound > (constants.min_open if name == "hi-hat" else 0.5))]
            confidence = heard_confidence(float(curves[step, HIT]))  # by its own sound alone
            hits.append(Note(onset, onset + _HIT_SECONDS, key, velocity, confidence))
    return tuple(sorted(hits, key=lambda hit: (hit.onset, hit.pitch)))


def _strokes(chances: Values, step_seconds: float, height: float) -> NDArray[np.intp]:
    distance = round(_MIN_REPEAT_SECONDS / step_seconds)
    padded = np.pad(chances, 1)
    return signal.find_peaks(padded, height, distance=distance, prominence=0.15)[0] - 1


def _one_metal_at_a_time(
    metals: Values, step_seconds: float, constants: DecoderConstants
) -> Values:
    """Where neither hi-hat nor cymbal is sure, give both chances to the one that is in use.

    Under guitars, a stroke is often plain while its metal is not, and neither head alone passes.
    """
    either = metals.sum(axis=1)
    steps = _strokes(either, step_seconds, constants.min_metal)
    struck, shared = np.zeros_like(metals), np.zeros_like(metals)
    struck[steps] = metals[steps]
    width = round(2 * _TIME_KEEPING_SECONDS / step_seconds)
    usual = ndimage.uniform_filter1d(ndimage.uniform_filter1d(struck, width, 0), width, 0)
    for step in steps:
        stroke = slice(max(0, step - 1), step + 2)
        is_sure = metals[step] > constants.sure_metal
        if is_sure.any():
            shared[stroke, is_sure] = metals[stroke, is_sure]
        else:
            likeliest = (metals[step] * usual[step] ** 2 * (constants.hi_hat_odds, 1)).argmax()
            shared[stroke, likeliest] = either[stroke]
    return shared


def is_a_kit(hits: tuple[Note, ...], seconds: float, sure_hit: float) -> bool:
    """Return whether, in some passage, the hits are as sure and as many as a drummer's."""
    length = min(_PASSAGE_SECONDS, seconds)
    onsets = np.array([hit.onset for hit in hits])
    firsts, lasts = np.arange(len(hits)), np.searchsorted(onsets, onsets + length)
    sure = np.cumsum([0, *(hit.confidence >= sure_hit for hit in hits)])
    kicks = np.cumsum([0, *(h.confidence >= sure_hit and h.pitch in DRUMS["kick"] for h in hits)])
    counts = sure[lasts] - sure[firsts]
    worths = np.where(counts == kicks[lasts] - kicks[firsts], _KICK_WORTH, 1)
    are_many = worths * counts >= max(2, _MIN_SURE_HITS_PER_SECOND * length)
    return bool((are_many & (counts >= _MIN_SURE_SHARE * (lasts - firsts))).any())
