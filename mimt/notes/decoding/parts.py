"""From what the network heard to a part for each instrument."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from mimt.music.instruments import INSTRUMENTS, Instrument, score_order
from mimt.music.transcription import Family, Note, Part
from mimt.notes.decoding.divisi import notes_by_instrument
from mimt.notes.decoding.drums import drum_hits, is_a_kit
from mimt.notes.decoding.durations import as_one_line, notes_of
from mimt.notes.decoding.lead import lead_line
from mimt.notes.decoding.lineup import share_out
from mimt.notes.decoding.strums import with_steady_shapes
from mimt.notes.decoding.swells import are_swells
from mimt.notes.network.activations import Activations
from mimt.notes.network.constants import DecoderConstants
from mimt.notes.network.heads import FAMILIES

# Noise and drums raise a few doubtful notes. Music has sure ones among them.
_SURE_NOTE = 0.7
_MIN_SURE_SHARE = 0.15


def parts_of(activations: Activations, instruments: Sequence[Instrument] = ()) -> tuple[Part, ...]:
    """Return the parts that play, or those of `instruments` that do, in score order."""
    parts = (*pitched_parts(activations, instruments), *drum_parts(activations, instruments))
    return tuple(sorted(parts, key=score_order))


def pitched_parts(activations: Activations, instruments: Sequence[Instrument] = ()) -> list[Part]:
    pitched = [instrument for instrument in instruments if instrument.family != "drums"]
    heard = _pitched_notes(activations, {instrument.family for instrument in pitched})
    if instruments:
        played = notes_by_instrument(heard, pitched)
    else:
        played = {INSTRUMENTS[family]: notes for family, notes in heard.items()}
    parts = [
        Part(each.name, each.family, tuple(_playable(notes, each, activations.constants)))
        for each, notes in played.items()
    ]
    return [part for part in parts if part.notes]


def drum_parts(activations: Activations, instruments: Sequence[Instrument] = ()) -> list[Part]:
    """Return the kit's part, or none."""
    hits = drum_hits(activations)
    if instruments:
        plays = any(instrument.family == "drums" for instrument in instruments)
    else:
        plays = is_a_kit(hits, activations.seconds, activations.constants.sure_hit)
    return [Part("drums", "drums", hits)] if plays and hits else []


def _pitched_notes(activations: Activations, named: Collection[Family]) -> dict[Family, list[Note]]:
    constants = activations.constants
    candidates, is_swell = activations.candidates.copy(), are_swells(activations)
    needed = _thresholds(candidates, constants)
    is_sure = is_swell | (candidates["confidence"] >= _SURE_NOTE)
    candidates["confidence"][is_swell] = needed[is_swell]  # its start remains a guess
    is_likely = candidates["confidence"] >= needed
    onsets, doubtful = candidates[is_likely], candidates[~is_likely]
    if not len(onsets) or is_sure[is_likely].mean() < _MIN_SURE_SHARE:
        return {}
    shares = {family: onsets[own] for family, own in share_out(onsets, named, constants).items()}
    if "guitar" in shares:
        shares["guitar"] = with_steady_shapes(shares["guitar"], doubtful, constants)
    return {family: notes_of(own, activations, family) for family, own in shares.items()}


def _thresholds(candidates: NDArray[np.void], constants: DecoderConstants) -> NDArray[np.float32]:
    """Return the confidence that each candidate needs, by whose it sounds."""
    margins = {
        "vocals": constants.vocal_margin,
        "guitar": constants.guitar_margin,
        "bass": constants.bass_margin,
    }
    votes = candidates["families"] + np.float32(1e-4)
    margin = votes @ [margins.get(family, 0) for family in FAMILIES] / votes.sum(axis=1)
    return (constants.min_confidence + margin).astype(np.float32)


def _playable(notes: list[Note], instrument: Instrument, constants: DecoderConstants) -> list[Note]:
    if instrument.family == "bass":
        return as_one_line(notes, keep_above=constants.double_stop_confidence)
    if instrument.family == "vocals":
        notes = lead_line(notes, constants)
    return as_one_line(notes) if instrument.monophonic else notes
