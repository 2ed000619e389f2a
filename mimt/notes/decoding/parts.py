"""From what the network heard to a part for each instrument."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from mimt.music.instruments import INSTRUMENTS, Instrument, score_order
from mimt.music.transcription import Family, Note, Part
from mimt.notes.decoding.divisi import notes_by_instrument, what_became_of
from mimt.notes.decoding.durations import MAX_DB_BELOW_USUAL, as_one_line, notes_of
from mimt.notes.decoding.lineup import share_out
from mimt.notes.decoding.players.backing import BACKING_VOCALS, lead_and_backing
from mimt.notes.decoding.players.doubling import with_doubled_riffs
from mimt.notes.decoding.players.drums import drum_hits, is_a_kit
from mimt.notes.decoding.players.intonation import in_key
from mimt.notes.decoding.players.lead import lead_line, without_false_syllables
from mimt.notes.decoding.players.octaves import with_steady_octaves
from mimt.notes.decoding.players.strums import with_steady_shapes
from mimt.notes.decoding.players.swells import are_swells
from mimt.notes.decoding.soloists import split_soloist, together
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
    parts = []
    for instrument, notes in played.items():
        # A user who names the singers has said how many there are.
        if instrument.family == "vocals" and not instruments:
            notes, backing = lead_and_backing(notes)
            parts.append(Part(BACKING_VOCALS, "vocals", tuple(as_one_line(backing))))
        playable = _playable(notes, instrument, activations)
        parts.append(Part(instrument.name, instrument.family, tuple(playable)))
    return [part for part in parts if part.notes]


def renamings(activations: Activations, instruments: Sequence[Instrument]) -> tuple[str, ...]:
    """Return what `parts_of` does with the pitched parts that are not among `instruments`."""
    pitched = [instrument for instrument in instruments if instrument.family != "drums"]
    if not pitched:
        return ()
    heard = _pitched_notes(activations, {instrument.family for instrument in pitched})
    return tuple(what_became_of({f: notes for f, notes in heard.items() if notes}, pitched))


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
    shares = _without_hum(shares, named)
    if "guitar" in shares:
        shares["guitar"] = with_steady_shapes(shares["guitar"], doubtful, constants)
        if "bass" in shares:
            shares["guitar"] = with_doubled_riffs(shares["guitar"], shares["bass"], candidates)
    notes = {family: notes_of(own, activations, family) for family, own in shares.items()}
    while not named and (pair := split_soloist(shares, notes, constants.soloist_doubt)):
        player, mistaken = pair
        shares[player] = together(shares[player], shares.pop(mistaken))
        notes[player] = notes_of(shares[player], activations, player)
        del notes[mistaken]
    return notes


def _without_hum(
    shares: dict[Family, NDArray[np.void]], named: Collection[Family]
) -> dict[Family, NDArray[np.void]]:
    """Mains hum and rumble in a rest give notes that are doubtful and far below the music."""
    levels = {family: np.median(own["loudness"]) for family, own in shares.items()}
    floor = max(levels.values()) - MAX_DB_BELOW_USUAL
    return {
        family: own
        for family, own in shares.items()
        if family in named or levels[family] > floor or np.median(own["confidence"]) >= _SURE_NOTE
    }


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


def _playable(notes: list[Note], instrument: Instrument, activations: Activations) -> list[Note]:
    constants = activations.constants
    if instrument.family == "bass":
        line = as_one_line(notes, keep_above=constants.double_stop_confidence)
        return with_steady_octaves(line, activations)
    if instrument.family == "vocals":
        notes = lead_line(without_false_syllables(notes, constants), constants)
        return in_key(as_one_line(notes), activations) if instrument.monophonic else notes
    return as_one_line(notes) if instrument.monophonic else notes
