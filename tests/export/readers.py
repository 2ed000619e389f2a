"""What other programs make of our files: each gives (onset in whole notes, sounding pitch)."""

import base64
import re
import subprocess
from fractions import Fraction

import symusic

from mimt.export.lilypond.document import to_lilypond
from mimt.export.lilypond.pdf import find_lilypond

# The shortest note is a triplet of these.
GRAIN = 384
SILENT_CHORD_SYMBOLS = r"\midi { \context { \ChordNames \remove Note_performer } }"


def rounded(notes):
    """Count from the first note, and merge a tablature's notes with those of its staff."""
    first = min(onset for onset, _ in notes)
    return sorted({(round(GRAIN * (onset - first)), pitch) for onset, pitch in notes})


def assert_same_notes(read, written):
    """Allow for the rounding of a reader's MIDI clock."""
    read, written = rounded(read), rounded(written)
    assert [pitch for _, pitch in read] == [pitch for _, pitch in written]
    assert all(abs(a - b) <= 1 for (a, _), (b, _) in zip(read, written, strict=True))


def midi_notes(data):
    sequence = symusic.Score.from_midi(data)
    notes = [note for track in sequence.tracks for note in track.notes]
    return [(Fraction(note.time, 4 * sequence.tpq), note.pitch) for note in notes]


def read_by_lilypond(scores, folder):
    """Return the log of engraving the scores, and the notes of each as LilyPond plays them."""
    for index, score in enumerate(scores):
        source = to_lilypond(score)
        music = re.search(r"^\\score\n\{\n(.*?)^\}", source, re.M | re.S)[1]
        playing = f"\\score {{ \\unfoldRepeats {music} {SILENT_CHORD_SYMBOLS} }}"
        (folder / f"{index}.ly").write_text(f"{source}\n{playing}", encoding="utf-8")
    files = [f"{index}.ly" for index in range(len(scores))]
    command = [find_lilypond(), "--loglevel=WARNING", "-dmidi-extension=mid", "-dno-print-pages"]
    done = subprocess.run([*command, *files], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    played = [(folder / name).with_suffix(".mid").read_bytes() for name in files]
    return done.stderr, [midi_notes(data) for data in played]


def read_by_music21(text):
    import music21

    notes = []
    for part in music21.converter.parseData(text, format="musicxml").toSoundingPitch().parts:
        for event in part.flatten().getElementsByClass(("Note", "Chord")):
            if not isinstance(event, music21.harmony.Harmony):
                heads = event.notes if event.isChord else [event]
                begun = [head for head in heads if not head.tie or head.tie.type == "start"]
                notes += [(Fraction(event.offset) / 4, round(head.pitch.ps)) for head in begun]
    return notes


def read_by_verovio(text):
    import verovio

    toolkit = verovio.toolkit()
    assert toolkit.loadData(text)
    return midi_notes(base64.b64decode(toolkit.renderToMIDI()))
