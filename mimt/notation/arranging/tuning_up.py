"""Give the band's guitars and basses tunings that go together, and that reach all their notes."""

from collections.abc import Sequence
from dataclasses import replace

from mimt.notation.arranging.octaves import in_another_octave, within_reach
from mimt.notation.fretted.capo import choose_capo
from mimt.notation.fretted.grips import LAST_FRET
from mimt.notation.fretted.tunings import (
    STRAY_SHARE,
    TUNINGS,
    Need,
    Strings,
    lowest_needed,
    parse_tuning,
    tunings_together,
)
from mimt.notation.options import NotationOptions
from mimt.notation.player import Player
from mimt.notation.rhythm.placed import Placed, chords_of
from mimt.notation.score import Pitch, PitchName, Tuning
from mimt.notation.spelling import spell_strings
from mimt.notation.staves.main_line import main_line

# For a new key, players tune down to here, and otherwise play an octave higher.
LOWEST_FOR_A_NEW_KEY = {"guitar": 36, "bass": 23}


def tuned_up(players: Sequence[Player], options: NotationOptions) -> list[Player]:
    """Return the players, those with tablature in their tunings."""
    tuned = list(players)
    needs = {}
    for index, player in enumerate(players):
        if player.instrument.strings:
            asked = _asked_strings(player, options)
            tuned[index] = player = _in_reachable_octave(player, asked, options)
            kind = player.instrument.family
            needs[index] = Need(kind, lowest_needed(_played(player), kind), asked)
    chosen = tunings_together(list(needs.values()))
    for index, strings in zip(needs, chosen, strict=True):
        spelled = spell_strings(strings, chosen[0])
        tuned[index] = _tuned(tuned[index], spelled, needs[index].asked is None, options)
    return tuned


def _is_retunable(player: Player) -> bool:
    return player.instrument.strings == TUNINGS[player.instrument.family]["standard"]


def _option(player: Player, options: NotationOptions) -> str | None:
    return options.guitar_tuning if player.instrument.family == "guitar" else options.bass_tuning


def _asked_strings(player: Player, options: NotationOptions) -> Strings | None:
    """A part's own tuning holds for its own instrument, in the key that it was played in."""
    kind = player.instrument.family
    own = player.part.tuning if player.keeps_strings else None
    if not _is_retunable(player):
        return parse_tuning(own, kind) if own else player.instrument.strings
    asked = _option(player, options) or own
    return parse_tuning(asked, kind) if asked else None


def _asked_capo(player: Player, options: NotationOptions) -> int | None:
    takes_option = _is_retunable(player) and player.instrument.family == "guitar"
    if takes_option and options.capo is not None:
        return options.capo
    if player.keeps_strings and player.part.capo is not None:
        return player.part.capo
    return None if takes_option else 0


def _played(player: Player) -> list[Placed]:
    if player.instrument.family != "bass":
        return list(player.notes)
    return [n for chord in main_line(chords_of(player.notes), double_stops=True) for n in chord]


def _in_reachable_octave(player: Player, asked: Strings | None, options: NotationOptions) -> Player:
    """Move a transposed part back onto the neck as a whole, so that its lines keep their shape."""
    if player.is_for_another or player.keeps_strings:
        return player
    strings = asked or (LOWEST_FOR_A_NEW_KEY[player.instrument.family], *player.instrument.strings)
    lowest, highest = min(strings) + (_asked_capo(player, options) or 0), max(strings) + LAST_FRET
    pitches = [note.pitch for note in _played(player)]

    def outside(octaves: int) -> float:
        count = sum(not lowest <= pitch + 12 * octaves <= highest for pitch in pitches)
        return max(count / len(pitches), STRAY_SHARE)

    octaves = min((0, 1, -1, 2, -2), key=outside)
    return in_another_octave(player, octaves, "to stay on the neck")


def _tuned(
    player: Player, spelled: tuple[Pitch, ...], is_chosen: bool, options: NotationOptions
) -> Player:
    strings = tuple(string.midi for string in spelled)
    capo = _asked_capo(player, options)
    if capo is None:
        capo = choose_capo(chords_of(player.notes), strings)
    is_for_a_new_key = is_chosen and not player.keeps_strings and not player.is_for_another
    tuning = Tuning(spelled, capo)
    is_overridden = _is_retunable(player) and (
        _option(player, options) is not None
        or (player.instrument.family == "guitar" and options.capo is not None)
    )
    player = replace(
        player, tuning=tuning, keeps_strings=player.keeps_strings and not is_overridden
    )
    if strings != player.instrument.strings:
        names = " ".join(str(PitchName(string.step, string.alter)) for string in tuning.strings)
        player = player.remarking(f"Tuning: {names}")
        if is_for_a_new_key:
            player = player.warning(f"tuned to {names} for the new key")
    if capo:
        player = player.remarking(f"Capo {capo} (chords as they sound)")
    return within_reach(player, min(strings) + capo, max(strings) + LAST_FRET)
