"""The decoder's constants that depend on a network's weights. They are stored in its file.

`python -m training tune` fits them. A detector that states none has these values. Constants that
describe players and instruments, and not the network, stand beside the code that uses them.
"""

import json
from dataclasses import dataclass, field, fields
from typing import Any

from mimt.errors import MimtError

METADATA_KEY = "decoder"


def _fitted(default: float, lowest: float, highest: float) -> Any:
    return field(default=default, metadata={"range": (lowest, highest)})


@dataclass(frozen=True)
class DecoderConstants:
    # The confidence from which a sung note may cut into one that is still held.
    new_syllable: float = _fitted(0.4, 0.2, 1.0)
    # The confidence from which a candidate is a note, and what some players add to it.
    min_confidence: float = _fitted(0.4, 0.25, 0.6)
    vocal_margin: float = _fitted(0.0, -0.2, 0.2)
    guitar_margin: float = _fitted(0.0, -0.2, 0.2)
    bass_margin: float = _fitted(0.0, -0.2, 0.2)
    short_note_confidence: float = _fitted(
        0.6, 0.4, 0.9
    )  # with no sustain, the attack must be clear
    double_stop_confidence: float = _fitted(0.9, 0.7, 0.99)
    # The sustain at which a note ends. A piano's case and the room ring on after the dampers fall.
    sounding: float = _fitted(0.5, 0.3, 0.7)
    piano_sounding: float = _fitted(0.65, 0.4, 0.8)
    voice_sounding: float = _fitted(0.5, 0.3, 0.7)
    swell_sustain: float = _fitted(0.8, 0.6, 0.95)

    # An instrument that plays wins notes outright. One that is only mistaken for another collects
    # many weak votes, so the share of its votes that are sure ones, its purity, is low.
    min_purity: float = _fitted(0.1, 0.03, 0.3)
    min_purity_to_name: float = _fitted(0.25, 0.02, 0.4)  # else the part is called "other"
    min_sure_notes: float = _fitted(3.0, 1.5, 6)
    min_sure_share: float = _fitted(0.012, 0.004, 0.04)
    phrase_weight: float = _fitted(0.7, 0.2, 1.6)  # of the notes around, on whose a note is
    unison_vote: float = _fitted(0.75, 0.4, 0.95)
    # Two players who trade short licks are each heard more surely than this; one soloist is not.
    soloist_doubt: float = _fitted(0.1, 0.02, 0.5)

    # In log odds: of a guitar's change of shape, and of a string that was not heard.
    new_shape: float = _fitted(2.0, 0.5, 5)
    unheard_string: float = _fitted(-3.0, -5, -1)
    # In log odds: what a sung note is worth, and what each semitone of a far leap costs.
    sung_note_worth: float = _fitted(0.5, 0, 1.5)
    leap_cost: float = _fitted(0.3, 0.1, 0.8)
    octave_hop: float = _fitted(1.0, 0, 4)  # in log odds: what a bass's leap of an octave costs

    # The chance from which each drum is struck.
    min_kick: float = _fitted(0.35, 0.2, 0.6)
    min_snare: float = _fitted(0.35, 0.2, 0.6)
    min_metal: float = _fitted(0.35, 0.2, 0.6)
    min_tom: float = _fitted(0.35, 0.2, 0.6)
    repeats_weight: float = _fitted(0.35, 0.1, 0.6)  # of the like places in other bars
    sure_metal: float = _fitted(0.5, 0.35, 0.9)
    hi_hat_odds: float = _fitted(2.0, 0.25, 4)  # against the ride, where neither is sure
    # A doubtful line would hop between a metal's two sounds, so each stroke heeds its neighbours.
    hi_hat_steadiness: float = _fitted(0.2, 0, 0.8)
    cymbal_steadiness: float = _fitted(0.4, 0, 0.8)
    min_open: float = _fitted(0.65, 0.2, 0.8)
    # A kit gives sure hits. A pick or a piano's hammer gives doubtful ones.
    sure_hit: float = _fitted(0.62, 0.5, 0.8)


RANGES: dict[str, tuple[float, float]] = {
    each.name: each.metadata["range"] for each in fields(DecoderConstants)
}
FOR_DRUMS = list(RANGES)[list(RANGES).index("min_kick") :]  # they come last


def parse_constants(text: str) -> DecoderConstants:
    """Read a model's JSON. A constant that this decoder does not have is passed over."""
    try:
        stated = {name: float(value) for name, value in json.loads(text).items() if name in RANGES}
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise MimtError("its decoder constants are damaged") from error
    for name, value in stated.items():
        if not RANGES[name][0] <= value <= RANGES[name][1]:
            raise MimtError(f"its decoder constant {name} is out of range")
    return DecoderConstants(**stated)
