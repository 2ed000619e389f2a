"""The drum kit on a staff: hands with stems up, feet with stems down."""

from collections.abc import Sequence

from mimt.notation.rhythm.durations import WrittenChord
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.placed import Placed, PlacedChord, chords_of
from mimt.notation.score import Drum, HeadShape, Pitch
from mimt.notation.staves.voices import Line


def _drum(midi: int, name: str, place: str, shape: HeadShape = "normal", **marks: bool) -> Drum:
    return Drum(midi, name, Pitch(place[0], 0, int(place[1])), shape, **marks)


# The kit follows the Percussive Arts Society's usual places; the rest of General MIDI's
# percussion has shapes of its own, so that it is not taken for the kit.
KIT = {
    drum.midi: drum
    for drum in (
        _drum(35, "Acoustic Bass Drum", "F4", by_foot=True),
        _drum(36, "Bass Drum", "F4", by_foot=True),
        _drum(37, "Side Stick", "C5", "cross"),
        _drum(38, "Snare", "C5"),
        _drum(39, "Hand Clap", "C5", "triangle"),
        _drum(40, "Electric Snare", "C5"),
        _drum(41, "Low Floor Tom", "G4"),
        _drum(42, "Closed Hi-Hat", "G5", "cross"),
        _drum(43, "High Floor Tom", "A4"),
        _drum(44, "Pedal Hi-Hat", "D4", "cross", by_foot=True),
        _drum(45, "Low Tom", "B4"),
        _drum(46, "Open Hi-Hat", "G5", "cross", is_open=True),
        _drum(47, "Low-Mid Tom", "D5"),
        _drum(48, "Hi-Mid Tom", "E5"),
        _drum(49, "Crash Cymbal", "A5", "cross"),
        _drum(50, "High Tom", "F5"),
        _drum(51, "Ride Cymbal", "F5", "cross"),
        _drum(52, "Chinese Cymbal", "B5", "circled-cross"),
        _drum(53, "Ride Bell", "F5", "diamond"),
        _drum(54, "Tambourine", "D5", "diamond"),
        _drum(55, "Splash Cymbal", "C6", "cross"),
        _drum(56, "Cowbell", "E5", "triangle"),
        _drum(57, "Crash Cymbal 2", "B5", "cross"),
        _drum(59, "Ride Cymbal 2", "E5", "cross"),
        _drum(60, "High Bongo", "E5", "diamond"),
        _drum(61, "Low Bongo", "C5", "diamond"),
        _drum(62, "Muted High Conga", "B4", "cross"),
        _drum(63, "Open High Conga", "B4", "diamond"),
        _drum(64, "Low Conga", "A4", "diamond"),
        _drum(69, "Cabasa", "B5", "triangle"),
        _drum(70, "Maracas", "A5", "triangle"),
        _drum(75, "Claves", "D5", "cross"),
        _drum(76, "High Wood Block", "D5", "triangle"),
        _drum(77, "Low Wood Block", "A4", "triangle"),
        _drum(81, "Triangle", "C6", "triangle"),
    )
}
FAMILIAR = frozenset([*range(35, 39), *range(40, 52), 57])


def drum_of(pitch: int) -> Drum:
    return KIT.get(pitch) or _drum(pitch, f"Percussion {pitch}", "B4", "triangle")


def legend(drums: Sequence[Drum]) -> tuple[Drum, ...]:
    """Return the strokes that a drummer would not know at sight."""
    return tuple(drum for drum in drums if drum.midi not in FAMILIAR)


def drum_lines(notes: Sequence[Placed], grid: TickGrid) -> list[Line]:
    """Return the hands' voice and the feet's."""
    hands, feet = (
        _strokes(chords_of(note for note in notes if drum_of(note.pitch).by_foot == by_foot), grid)
        for by_foot in (False, True)
    )
    bars = range(len(grid.bars))
    return [
        Line(hands, dict.fromkeys(bars, "up")),
        Line(feet, dict.fromkeys(bars, "down"), fills_pickup=False),
    ]


def _strokes(chords: Sequence[PlacedChord], grid: TickGrid) -> list[WrittenChord]:
    """A stroke has no length: write it up to the next one, or to the end of its beat or roll."""
    starts = [chord[0].tick for chord in chords]
    strokes = []
    for index, (start, chord) in enumerate(zip(starts, chords, strict=True)):
        rolled = [note.release for note in chord if "roll" in note.note.marks]
        half = TICKS // 2
        last = max(
            [(start // TICKS + 1) * TICKS, *(half * round(end / half + 0.2) for end in rolled)]
        )
        end = min([last, grid.bars[-1].end, *starts[index + 1 : index + 2]])
        strokes.append(WrittenChord(start, end, chord))
    return strokes
