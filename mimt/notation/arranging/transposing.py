"""Move the whole band to another key."""

from dataclasses import replace

from mimt.errors import MimtError
from mimt.music.signatures import Key
from mimt.notation.options import NotationOptions
from mimt.notation.player import Player
from mimt.notation.spelling import transpose_key


def semitones_to_move(key: str | None, options: NotationOptions) -> tuple[int, list[str]]:
    """Return the transposition, and any warning. A key is reached by the shorter way."""
    goal = options.transpose_to
    if goal is None:
        return options.transpose, []
    if key is None:
        return options.transpose, [f"the music has no key to move to {goal} from; give it --key"]
    start = Key.parse(key)
    semitones = (goal.tonic - start.tonic + 6) % 12 - 6 + options.transpose
    if start.mode == goal.mode:
        return semitones, []
    reached = Key.parse(f"{str(goal).split()[0]} {start.mode}")
    return semitones, [
        f"the music is in a {start.mode} key, so it is written in {reached}; "
        f"for the signature of {goal}, ask for {Key(goal.fifths, start.mode)}"
    ]


def transposed(player: Player, semitones: int) -> Player:
    if not semitones or player.instrument.family == "drums":
        return player
    notes = tuple(note.moved(semitones) for note in player.notes)
    if not all(0 <= note.pitch <= 127 for note in notes):
        name = player.part.name
        raise MimtError(f"transposing by {semitones} takes {name} out of the range of MIDI")
    return replace(player, notes=notes, keeps_strings=False)


def transposed_key(key: Key, semitones: int, goal: Key | None) -> Key:
    """Return the key so many semitones higher, spelled as the user did: F sharp or G flat."""
    moved = transpose_key(key, semitones)
    if goal is None or (goal.tonic, goal.mode) != (moved.tonic, moved.mode):
        return moved
    fifths = goal.fifths + key.modal_fifths
    return replace(moved, fifths=fifths) if abs(fifths) <= 7 else moved
