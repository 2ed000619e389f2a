"""How wrong each of the detector's heads is."""

import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, pad

from mimt.notes.network.envelopes import HOP_SECONDS
from mimt.notes.network.heads import (
    BLOCK_FRAMES,
    FAMILIES,
    GROUPS,
    INPUTS,
    VERDICT_DELAY,
    VERDICT_FAMILIES,
    VERDICT_LOUDNESS,
    VERDICT_REAL,
)
from training.detector.targets import NOTE_FAMILY, NOTE_FRAME, NOTE_LOUDNESS, NOTE_PITCH
from training.loop import Batch

# A sung note is one among a band's hundred, and the first that a listener misses.
_GROUP_WEIGHTS = (1.5, 0.3, 0.4, 0.7, 0.3, 1.0)
_VOCAL_WEIGHT = 2.5
_RARE_FAMILY_WEIGHT = 2.0  # winds, strings and the rest each play few notes, and sound alike
_DRUM_WEIGHTS = (1, 1.2, 1, 1.5, 1.5)  # toms and cymbals are rare and hard
_SOUND_WEIGHTS = (1, 1, 2, 1, 2)  # open or closed, ride or crash: each is its own line on the page
_END_WEIGHT = 1.5
_MATCH_FRAMES = 0.06 / HOP_SECONDS
_SPARSE_NOTES = 40  # added to each example's count, so that a sparse one counts more, within reason


def detector_losses(network: nn.Module, batch: Batch) -> dict[str, Tensor]:
    onsets, sustains, drums, places, verdicts = network(*(batch[name] for name in INPUTS))
    weights = 1 / ((batch["notes"][..., NOTE_PITCH] >= 0).sum(1) + _SPARSE_NOTES) / len(onsets)
    groups = onsets.new_tensor(_GROUP_WEIGHTS)
    return {
        "onset": 0.6 * weights @ _errors(onsets, batch["onsets"]).sum((2, 3)) @ groups,
        "sustain": 0.08 * weights @ _sustain_errors(sustains, batch["sustains"]) @ groups,
        "drums": _drum_loss(drums, batch["drums"]) / len(onsets),
    } | {
        name: weights @ errors.sum(1)
        for name, errors in _verdict_errors(places, verdicts, batch).items()
    }


def drum_losses(network: nn.Module, batch: Batch) -> dict[str, Tensor]:
    """For a `DrumLearner`."""
    (drums,) = network(*(batch[name] for name in INPUTS))
    return {"drums": _drum_loss(drums, batch["drums"]) / len(drums)}


def _errors(logits: Tensor, targets: Tensor) -> Tensor:
    """Cross-entropies, and none where the truth is not known."""
    errors = binary_cross_entropy_with_logits(logits, targets.nan_to_num(), reduction="none")
    return errors * targets.isfinite()


def _sustain_errors(logits: Tensor, targets: Tensor) -> Tensor:
    """The frames around a note's end count most: they decide its written value."""
    ends = pad((targets[..., :-1] - targets[..., 1:]).nan_to_num().relu(), (1, 0))
    near = ends + pad(ends, (1, -1)) + pad(ends, (-1, 1)) + pad(ends, (2, -2)) + pad(ends, (-2, 2))
    return (_errors(logits, targets) * (1 + _END_WEIGHT * near)).sum((2, 3))


def _distances(found: Tensor, true: Tensor) -> Tensor:
    """Absolute errors, and none where the truth is not known."""
    return (found - true.nan_to_num()).abs() * true.isfinite()


def _drum_loss(found: Tensor, true: Tensor) -> Tensor:
    hits = true[..., 0]
    details = _errors(found[..., 1], true[..., 1]) * found.new_tensor(_SOUND_WEIGHTS)
    details = details + 0.6 * _distances(found[..., 2], true[..., 2])
    errors = _errors(found[..., 0], hits) + hits.nan_to_num() * details
    return errors.sum((0, 1)) @ found.new_tensor(_DRUM_WEIGHTS) / 70


def _verdict_errors(places: Tensor, verdicts: Tensor, batch: Batch) -> dict[str, Tensor]:
    """Match each true note to its nearest candidate. Instruments in unison share one."""
    notes, cells = batch["notes"], places[..., 0] * BLOCK_FRAMES + places[..., 1]
    is_known = batch["onsets"][:, -1].flatten(1).gather(1, cells).isfinite()
    delays = notes[:, None, :, NOTE_FRAME] - places[..., 1, None]
    is_near = (notes[:, None, :, NOTE_PITCH] == places[..., 0, None]) & (
        delays.abs() < _MATCH_FRAMES
    )
    gaps = delays.abs().where(is_near, torch.inf)
    matches = is_near & (gaps == gaps.min(1, keepdim=True).values)
    is_real, nearest = matches.any(2).float(), gaps.argmin(2)
    of_family = notes[..., NOTE_FAMILY, None] == torch.arange(len(FAMILIES), device=notes.device)
    families = (matches.float() @ of_family.float()).clamp(max=1)
    weights = 1 + (_VOCAL_WEIGHT - 1) * families[..., 0]
    delay = delays.gather(2, nearest[..., None])[..., 0]
    loudness = notes[..., NOTE_LOUDNESS].gather(1, nearest)
    is_rare = families[..., GROUPS.index("other") :].amax(2)
    # Of a note in the part "other", we know only that it is none of the named groups'.
    is_told = families.amax(2, keepdim=True).repeat(1, 1, len(FAMILIES))
    is_told[..., : GROUPS.index("other")] = is_real[..., None]
    family_errors = (_errors(verdicts[..., VERDICT_FAMILIES:], families) * is_told).sum(2)
    family_errors = family_errors * (1 + (_RARE_FAMILY_WEIGHT - 1) * is_rare)
    details = _distances(verdicts[..., VERDICT_DELAY], delay)
    details = details + _distances(verdicts[..., VERDICT_LOUDNESS], loudness)
    accents = _accent_errors(verdicts[..., VERDICT_LOUDNESS], loudness, families)
    return {
        "real": _errors(verdicts[..., VERDICT_REAL], is_real) * weights * is_known,
        "family": family_errors * weights,
        "details": 0.3 * details * is_real,
        "accents": 0.8 * accents,
    }


def _accent_errors(found: Tensor, true: Tensor, families: Tensor) -> Tensor:
    """Errors of loudness less their mean in each family: velocities compare a player's notes."""
    members = families * true.isfinite()[..., None]
    errors = (found - true.nan_to_num())[..., None]
    usual = (errors * members).sum(1, keepdim=True) / members.sum(1, keepdim=True).clamp(min=1)
    return ((errors - usual).abs() * members).sum(2) / members.sum(2).clamp(min=1)
