"""How General MIDI's programs and drum keys map to the detector's families and drums."""

from collections.abc import Sequence

from mimt.notes.network.heads import DRUMS

# The pitches at which each family is trained.
RANGES = {
    "vocals": (43, 82), "piano": (21, 108), "guitar": (36, 88), "bass": (23, 62),
    "strings": (28, 100), "brass": (29, 86), "reed": (34, 92), "flute": (58, 100),
    "organ": (33, 98), "mallet": (48, 105), "synth": (36, 100),
}  # fmt: skip

PROGRAMS: dict[str, Sequence[int]] = {
    "piano": range(8),
    "mallet": (8, 9, 10, 11, 12, 13),
    "organ": range(16, 22),
    "guitar": range(24, 31),
    "bass": range(32, 40),
    "strings": (40, 41, 42, 43, 44, 45, 46, 48, 49, 50, 51, 110),
    "vocals": (52, 53, 54),
    "brass": range(56, 64),
    "reed": (22, *range(64, 72)),
    "flute": (72, 73, 74, 75, 77, 78, 79),
    "synth": (80, 81, 82, 83, 84, 87, 88, 89, 90, 93, 94, 95),
}
_FAMILY_OF_PROGRAM = {p: family for family, programs in PROGRAMS.items() for p in programs}

# For each of the detector's drums: the keys of its plain sound, then of its other one.
_KEYS = {
    "kick": ((35, 36), ()),
    "snare": ((38, 39, 40), (37,)),
    "hi-hat": ((42, 44), (46,)),
    "tom": ((41, 43, 45), (47, 48, 50)),
    "cymbal": ((49, 52, 55, 57), (51, 53, 59)),
}
# General MIDI key -> (index in DRUMS, 0 for the plain sound or 1 for the other)
DRUM_OF_KEY = {
    key: (index, variant)
    for index, drum in enumerate(DRUMS)
    for variant, keys in enumerate(_KEYS[drum])
    for key in keys
}


def family_of_program(program: int) -> str | None:
    """Return None for programs without a clear pitch: bells, fifths, harmonics, effects."""
    return _FAMILY_OF_PROGRAM.get(program)
