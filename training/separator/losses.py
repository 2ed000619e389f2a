"""What the separator is trained to minimise."""

from torch import Tensor, nn

from training.loop import Batch

# A stem's error counts in decibels, but not below this share of the mix (-17 dB): to silence an
# absent instrument ever more perfectly is worth less than to separate one that plays.
_GOOD_ENOUGH = 0.02
# Energy lies in the bass; this power of it, as loudness, gives the treble its say.
_LOUDNESS_EXPONENT = 0.35


def separator_losses(network: nn.Module, batch: Batch) -> dict[str, Tensor]:
    log_masks = network(batch["features"]).contiguous().log_softmax(dim=1)
    masks, mix, own = log_masks.exp(), batch["mix"], batch["own"]
    errors = (masks * (masks * mix - 2 * batch["shared"]) + own).sum(dim=(2, 3))
    loudness = (mix + 1e-20) ** _LOUDNESS_EXPONENT
    weights = loudness / loudness.sum(dim=(2, 3), keepdim=True) / (own.sum(1, keepdim=True) + 1e-20)
    return {
        "error": (errors.clamp(min=0) / _GOOD_ENOUGH).log1p().mean(),
        "owner": -0.5 * (own * weights * log_masks).sum() / len(mix),
    }
