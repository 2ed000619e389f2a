"""Fit parts that already exist to the instruments that the user named."""

from collections.abc import Sequence
from dataclasses import replace

from mimt.errors import MimtError
from mimt.music.instruments import Instrument, instrument_of
from mimt.music.transcription import Part, Transcription


def with_lineup(transcription: Transcription, instruments: Sequence[Instrument]) -> Transcription:
    """Keep only the parts of these instruments.

    An instrument with no part of its own takes over a free one: of its family, or else the
    "other" part, or else the only pitched part. So a sung tune can be written for clarinet.
    """
    if not instruments:
        return transcription
    parts = transcription.parts
    kept = {part.name: part for part in parts if instrument_of(part) in instruments}
    warnings = []
    for instrument in instruments:
        if any(instrument_of(part) == instrument for part in parts):
            continue
        stand_ins = (part for part in _stand_ins(parts, instrument) if part.name not in kept)
        if part := next(stand_ins, None):
            kept[part.name] = Part(instrument.name, instrument.family, part.notes)
        else:
            warnings.append(f"there is no {instrument.name} part")
    if not kept:
        names = ", ".join(part.name for part in parts)
        raise MimtError(f"none of those instruments has a part; there are: {names}")
    return replace(
        transcription,
        parts=tuple(kept[part.name] for part in parts if part.name in kept),
        warnings=(*transcription.warnings, *warnings),
    )


def _stand_ins(parts: Sequence[Part], instrument: Instrument) -> list[Part]:
    relatives = [part for part in parts if part.family == instrument.family]
    if instrument.family == "drums":
        return relatives
    pitched = [part for part in parts if part.family != "drums"]
    unnamed = [part for part in pitched if part.family == "other"]
    return relatives + unnamed + (pitched if len(pitched) == 1 else [])
