"""Two small songs that have all that a writer must write."""

from dataclasses import replace
from functools import cache

from mimt.music.transcription import Chord, Direction, Section, Syllable, Word
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, band_edition, part_edition
from tests.notation.composing import LEAD_IN, changing, piece, play


def bar(number):
    return LEAD_IN + 2.4 * number


def edition_of(played, name=None, notation=None, **options):
    score, chosen = notate(played, notation), EditionOptions(**options)
    return (
        part_edition(score, played, chosen, name) if name else band_edition(score, played, chosen)
    )


def sung(notes, *lines):
    """Set words like "ri-ver" under the notes. A "_" lets a note pass."""
    words, remaining = [], iter(notes)
    for line, text in enumerate(lines):
        for word in text.split():
            own = [(next(remaining), syllable) for syllable in word.split("-")]
            syllables = tuple(Syllable(note.onset, text) for note, text in own)
            if word == "_":
                words[-1] = replace(words[-1], offset=own[0][0].offset)
            else:
                span = own[0][0].onset, own[-1][0].offset
                words.append(Word(*span, word.replace("-", ""), line, syllables * (len(own) > 1)))
    return tuple(words)


@cache
def form_song():
    """An intro with two endings, a riff four times, and a strummed verse that is sung twice."""
    riff = "E2:1/2 E2:1/2 G2:1/2 E2:1/2 A2:1 G2:1 E2:1/2 E2:1/2 D3:1/2 E2:1/2 B2:1 G2:1 "
    intro = riff + "A2:1 B2:1 D3:1 E3:1 " + "G3:2 E3:2 " + riff + "A2:1 B2:1 D3:1 E3:1 B2:4 "
    grips = "G2+B2+D3+G3+B3+G4", "C3+E3+G3+C4+E4", "E2+B2+E3+G3+B3+E4", "D3+A3+D4+F#4"
    strum = "".join(f"{grip}:1 {grip}:1/2 {grip}:1/2 " * 2 for grip in grips)
    low = "".join(f"{root}:2 {root}:2 " for root in ("G1", "C2", "E1", "D2"))
    tune = "D5:2 B4:2 C5:1 B4:1 A4:2 G4:2 E4:2 F#4:2 -:2 "
    voice = play("vocals", "-:64 " + tune * 2, held=1)
    parts = (
        voice,
        play("guitar", intro + riff * 4 + strum * 2, held=1),
        play("bass", "-:32 " + "E1:1 " * 32 + low * 2, held=1),
        play("drums", "36+42:1 38+42:1 " * 48),
    )
    harmony = [(7, "maj"), (0, "maj"), (4, "min"), (2, "maj")] * 2
    form = [
        (0, 8, "A", "Intro"),
        (8, 16, "B", None),
        (16, 20, "C", "Verse"),
        (20, 24, "C", "Verse"),
    ]
    return piece(
        *parts,
        title="River Road",
        key="G major",
        sections=tuple(Section(bar(a), bar(b), *names) for a, b, *names in form),
        chords=tuple(Chord(bar(n), bar(n + 1), *chord) for n, chord in enumerate(harmony, 16)),
        lyrics=sung(voice.notes, "Down the ri-ver _ road we go", 'Où l\'é-té _ "dort" <a> b\\c'),
    )


@cache
def marked_song():
    guitar = play(
        "guitar",
        "G3:1 A3:1/2 B3:1/2 A3:1 D4:1 E4:2 G4:2 " + "E2:1/2 " * 8 + "C3:1 E3:1 G3:1 C4:1 "
        "A3:1/5 B3:1/5 C4:1/5 D4:1/5 E4:1/5 " + "G3:1/6 A3:1/6 " * 3 + "A3:2",
        held=1,
    )
    for index in range(19, 24):  # a lone quintuplet is not plain enough to be found
        guitar = changing(guitar, index, written_onset=guitar.notes[index].onset, written_beats=0.2)
    flute = play("flute", "C5:1 D5:1 E5:15/8 F5:1/8 G5:4 A5:1 G5:1 F5:1 E5:1 D5:4 C5:4", held=1)
    piano = play("piano", "C3+E4+G4+C5:4 D3+F4+A4:4 C3+E4:4 G2+D4:4 C3+C4:4")
    drums = play("drums", "38:1 38:1 38:1 38:1 38:4 " + "36:1 38:1 " * 6)

    def marked(part, **places):
        for mark, indices in places.items():
            part = changing(part, *indices, marks=(mark.replace("_", "-"),))
        return part

    guitar = marked(
        changing(guitar, 0, bend=2), hammer_on=[2], pull_off=[3], slide=[5], vibrato=[6],
        palm_mute=range(7, 13), let_ring=range(15, 19),
    )  # fmt: skip
    pedal = (Direction(bar(0), bar(1), "pedal"), Direction(bar(1), bar(2) - 0.1, "pedal"))
    swell = (Direction(bar(2), bar(3), "crescendo"),)
    return piece(
        replace(marked(flute, slur=[1, 2], grace=[3], trill=[4]), directions=swell),
        guitar,
        replace(marked(piano, rolled=range(4)), directions=pedal),
        marked(drums, flam=[0], ghost=[1], accent=[2], roll=[4]),
        key="C major",
        directions=(Direction(bar(3), bar(4), "ritardando"), Direction(12, 13, "fermata")),
    )
