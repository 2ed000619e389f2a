"""A part's name, instrument, tuning and capo."""

from dataclasses import replace

from mimt.errors import MimtError
from mimt.music.instruments import find_instrument, instrument_of
from mimt.music.transcription import Part, Transcription
from mimt.notation.fretted.tunings import TUNINGS, parse_tuning
from mimt.storage.checks import printable


def with_part(
    transcription: Transcription,
    part_name: str,
    *,
    name: str | None = None,
    instrument: str | None = None,
    tuning: str | None = None,
    capo: int | None = None,
) -> Transcription:
    """Change what is given. A tuning of "" is chosen from the notes again."""
    old = next((part for part in transcription.parts if part.name == part_name), None)
    if old is None:
        raise MimtError(f"there is no part named {part_name!r}")
    part = _played_on(old, instrument or instrument_of(old).name, transcription)
    if name is not None:
        if not printable(name):
            raise MimtError("a part needs a name")
        part = replace(part, name=printable(name), instrument=instrument_of(part).name)
    if tuning is not None or capo is not None:
        part = _tuned(part, tuning, capo)
    if any(
        getattr(part, field) != getattr(old, field) for field in ("tuning", "capo")
    ) or instrument_of(part) != instrument_of(old):
        part = replace(part, notes=tuple(replace(note, string=None) for note in part.notes))
    return replace(transcription, parts=tuple(part if p is old else p for p in transcription.parts))


def _played_on(part: Part, typed: str, transcription: Transcription) -> Part:
    """A part that is named after its instrument takes the new one's name, if that is free."""
    old, new = instrument_of(part), find_instrument(typed)
    if new == old:
        return part
    if (old.family == "drums") != (new.family == "drums"):
        raise MimtError("drums and pitched instruments cannot play each other's notes")
    is_free = all(other.name.casefold() != new.name for other in transcription.parts)
    name = new.name if part.name == old.name and is_free else part.name
    return replace(part, name=name, family=new.family, instrument=new.name, tuning=None, capo=None)


def is_tunable(part: Part) -> bool:
    """A mandolin or a ukulele has tablature, but only its one tuning."""
    return instrument_of(part).strings == TUNINGS.get(part.family, {}).get("standard")


def _tuned(part: Part, tuning: str | None, capo: int | None) -> Part:
    if not is_tunable(part):
        raise MimtError(f"only a guitar or a bass has a tuning and a capo, and not {part.name}")
    if capo and part.family != "guitar":
        raise MimtError("only a guitar takes a capo")
    if tuning:
        parse_tuning(tuning, part.family)
    return replace(
        part,
        tuning=part.tuning if tuning is None else tuning or None,
        capo=part.capo if capo is None else capo,
    )
