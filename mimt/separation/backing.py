"""Which stems a backing track leaves out, given the players that the user named."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mimt.errors import MimtError
from mimt.music.instruments import find_instrument
from mimt.separation.choosing import AUTO, BUNDLED, Choice, SeparationOptions, choose_separator
from mimt.separation.stem_files import ACCOMPANIMENT, OTHER


@dataclass(frozen=True)
class Backing:
    """`players` are the families that were named, and `without` the stems that hold them."""

    choice: Choice
    players: tuple[str, ...]
    without: tuple[str, ...]
    warnings: tuple[str, ...]


def plan_backing(names: Sequence[str], options: SeparationOptions) -> Backing:
    if not (choice := choose_separator(options)):
        raise MimtError("a backing track needs a separator other than none")
    if not names:
        raise MimtError("name who is to be left out, as in --without bass")
    players = tuple(sorted({_player(name) for name in names}))
    stems = list(choice.weights)
    stemless = [player for player in players if player not in stems]
    if stemless and OTHER not in stems and options.separator == AUTO:
        return plan_backing(names, replace(options, separator=BUNDLED))
    if stemless and (OTHER not in stems or ACCOMPANIMENT in stemless):
        raise MimtError(f"{choice.name} has no {stemless[0]} stem; it has {', '.join(stems)}")
    without = tuple(stem for stem in stems if stem in players or (stemless and stem == OTHER))
    if len(without) == len(stems):
        raise MimtError(f"without {', '.join(players)}, nothing is left")
    rest = ", ".join(stem for stem in stems if stem not in without)
    warnings = [
        f"{player} has no stem of its own, so all but {rest} is left out" for player in stemless
    ]
    return Backing(choice, players, without, tuple(warnings))


def _player(name: str) -> str:
    spelt = name.strip().lower()
    return spelt if spelt in (OTHER, ACCOMPANIMENT) else find_instrument(name).family
