"""The order in which parts are fitted to their players."""

from collections.abc import Sequence

from mimt.music.instruments import instrument_of
from mimt.music.transcription import Part
from mimt.notation.arranging.another_instrument import for_other_instruments
from mimt.notation.arranging.transposing import transposed
from mimt.notation.arranging.tuning_up import tuned_up
from mimt.notation.options import NotationOptions
from mimt.notation.player import Player
from mimt.notation.rhythm.placed import Placed


def arrange(
    parts: Sequence[Part],
    placed: Sequence[Sequence[Placed]],
    semitones: int,
    options: NotationOptions,
) -> tuple[list[Player], list[str]]:
    """Return a player for each part, and the warnings that are about none of them."""
    players = [
        Player(part, instrument_of(part), tuple(notes))
        for part, notes in zip(parts, placed, strict=True)
    ]
    players = [transposed(player, semitones) for player in players]
    players, warnings = for_other_instruments(players, options.part_as)
    return tuned_up(players, options), warnings
