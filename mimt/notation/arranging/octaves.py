"""Bring notes within an instrument's reach by octaves, and say so."""

from dataclasses import replace

from mimt.notation.player import Player, count_notes
from mimt.notation.rhythm.placed import Placed, chords_of

# A note less sure than this, beyond the reach of a player who has others, is someone else's.
SURE = 0.9
# The page says so too if this share of its notes was moved.
REMARKED_SHARE = 0.02
_COUNTS = {1: "an octave", 2: "two octaves", 3: "three octaves", 4: "four octaves"}


def in_another_octave(player: Player, octaves: int, reason: str) -> Player:
    """Move the whole part."""
    if not octaves:
        return player
    moved = replace(player, notes=tuple(note.moved(12 * octaves) for note in player.notes))
    how = f"{_COUNTS[abs(octaves)]} {'higher' if octaves > 0 else 'lower'}"
    return moved.remarking(f"{how.capitalize()} than played").warning(f"written {how}, {reason}")


def within_reach(player: Player, lowest: int, highest: int) -> Player:
    """Move each note that the instrument lacks to the nearest octave in which it has it.

    A doubtful one in a chord, or one whose place is taken, stays to be written small.
    """
    if all(lowest <= n.pitch <= highest for note in player.notes for n in (note, *note.graces)):
        return player

    def inside(note: Placed) -> Placed:
        up, down = max(0, lowest - note.pitch + 11) // 12, max(0, note.pitch - highest + 11) // 12
        graces = tuple(map(inside, note.graces))
        return replace(note, shift=note.shift + 12 * (up - down), graces=graces)

    notes, count = list[Placed](), 0
    for chord in chords_of(player.notes):
        kept = {note.pitch: inside(note) for note in chord if lowest <= note.pitch <= highest}
        has_others = bool(kept)
        for note in (note for note in chord if not lowest <= note.pitch <= highest):
            moved = inside(note)
            stays = moved.pitch in kept or (has_others and note.note.confidence < SURE)
            kept |= {note.pitch: note} if stays else {moved.pitch: moved}
            count += not stays
        notes += [kept[pitch] for pitch in sorted(kept)]
    player = replace(player, notes=tuple(notes))
    if not count:
        return player
    text = f"{count_notes(count)} out of range {'is' if count == 1 else 'are'} in another octave"
    is_much = count >= REMARKED_SHARE * len(notes)
    return (player.remarking("Some notes change octave") if is_much else player).warning(text)
