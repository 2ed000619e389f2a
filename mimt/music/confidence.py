"""A heard note's confidence stays below 1, which says that a user or a MIDI file gave the note."""

_SUREST_HEARD = 0.999


def heard_confidence(chance: float) -> float:
    return min(round(chance, 3), _SUREST_HEARD)
