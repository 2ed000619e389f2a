"""From what the network heard to a part for each instrument."""

from collections.abc import Collection, Sequence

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

_MIN_CONFIDENCE = 0.4
_DOUBLE_STOP_CONFIDENCE = 0.9
# Noise and drums raise a few doubtful notes. Music has sure ones among them.
_SURE_NOTE = 0.7
_MIN_SURE_SHARE = 0.15


def parts_of(activations: Activations, instruments: Sequence[Instrument] = ()) -> tuple[Part, ...]:
    """Return the parts that play, or those of `instruments` that do, in score order."""
    pitched = [instrument for instrument in instruments if instrument.family != "drums"]
    heard = _pitched_notes(activations, {instrument.family for instrument in pitched})
    if instruments:
        played = notes_by_instrument(heard, pitched)
    else:
        played = {INSTRUMENTS[family]: notes for family, notes in heard.items()}
    parts = [
        Part(instrument.name, instrument.family, tuple(_playable(notes, instrument)))
        for instrument, notes in played.items()
    ]
    hits = drum_hits(activations)
    if len(pitched) < len(instruments) if instruments else is_a_kit(hits, activations.seconds):
        parts.append(Part("drums", "drums", hits))
    return tuple(sorted((part for part in parts if part.notes), key=score_order))


def _pitched_notes(activations: Activations, named: Collection[Family]) -> dict[Family, list[Note]]:
    candidates, is_swell = activations.candidates.copy(), are_swells(activations, _MIN_CONFIDENCE)
    is_sure = is_swell | (candidates["confidence"] >= _SURE_NOTE)
    candidates["confidence"][is_swell] = _MIN_CONFIDENCE  # its start remains a guess
    is_likely = candidates["confidence"] >= _MIN_CONFIDENCE
    onsets, doubtful = candidates[is_likely], candidates[~is_likely]
    if not len(onsets) or is_sure[is_likely].mean() < _MIN_SURE_SHARE:
        return {}
    shares = {family: onsets[own] for family, own in share_out(onsets, named).items()}
    if "guitar" in shares:
        shares["guitar"] = with_steady_shapes(shares["guitar"], doubtful, _MIN_CONFIDENCE)
    return {family: notes_of(own, activations, family) for family, own in shares.items()}


def _playable(notes: list[Note], instrument: Instrument) -> list[Note]:
    if instrument.family == "bass":
        return as_one_line(notes, keep_above=_DOUBLE_STOP_CONFIDENCE)
    if instrument.family == "vocals":
        notes = lead_line(notes)
    return as_one_line(notes) if instrument.monophonic else notes
