"""Fit parts that already exist to the instruments that the user named."""

from collections.abc import Sequence
from dataclasses import replace

from mimt.errors import MimtError
from mimt.music.instruments import Instrument, instrument_of
from mimt.music.transcription import Part, Transcription


def with_lineup(transcription: Transcription, instruments: Sequence[Instrument]) -> Transcription:
    """Keep only the parts of these instruments."""
    band, names = cast(transcription, instruments)
    return replace(band, parts=tuple(part for part in band.parts if part.name in names))


def cast(
    transcription: Transcription, instruments: Sequence[Instrument]
) -> tuple[Transcription, tuple[str, ...]]:
    """Return the whole band, and the names of the parts that these instruments play.

    An instrument with no part of its own takes over a free one: of its family, or else the
    "other" part, or else the only pitched part. So a sung tune can be written for clarinet.
    """
    parts = transcription.parts
    kept = {p.name: p for p in parts if not instruments or instrument_of(p) in instruments}
    warnings = []
    for instrument in instruments:
        if any(instrument_of(part) == instrument for part in parts):
            continue
        stand_ins = (part for part in _stand_ins(parts, instrument) if part.name not in kept)
        if part := next(stand_ins, None):
            kept[part.name] = Part(instrument.name, instrument.family, part.notes, part.directions)
            warnings.append(f"there is no {instrument.name} part, so it gets that of {part.name}")
        else:
            warnings.append(f"there is no {instrument.name} part")
    if instruments and not kept:
        names = ", ".join(part.name for part in parts)
        raise MimtError(f"none of those instruments has a part; there are: {names}")
    if warnings and (left := ", ".join(part.name for part in parts if part.name not in kept)):
        warnings.append(f"not written: {left}; --part-as gives a part to another instrument")
    band = replace(
        transcription,
        parts=tuple(kept.get(part.name, part) for part in parts),
        warnings=(*transcription.warnings, *warnings),
    )
    return band, tuple(part.name for part in kept.values())


def _stand_ins(parts: Sequence[Part], instrument: Instrument) -> list[Part]:
    relatives = [part for part in parts if part.family == instrument.family]
    if instrument.family == "drums":
        return relatives
    pitched = [part for part in parts if part.family != "drums"]
    unnamed = [part for part in pitched if part.family == "other"]
    return relatives + unnamed + (pitched if len(pitched) == 1 else [])
