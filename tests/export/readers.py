"""What other programs make of our files: each gives (onset, length, sounding pitch).

Times are in whole notes, with all repeats played.
"""

import base64
import os
import re
import shutil
import subprocess
from collections import defaultdict
from fractions import Fraction

import pytest
import symusic

from mimt.export.lilypond.document import to_lilypond
from mimt.export.lilypond.pdf import find_lilypond

# The shortest note is a triplet of these.
GRAIN = 384
SILENT_CHORD_SYMBOLS = r"\midi { \context { \ChordNames \remove Note_performer } }"
MUSESCORE = shutil.which("mscore3") or shutil.which("musescore3")
needs_musescore = pytest.mark.skipif(not MUSESCORE, reason="MuseScore 3 is not installed")


def score_notes(score, parts, *, transposed=True):
    """Return what the readers should find. A drum's stroke and a staccato have no length."""
    notes = []
    for part in parts:
        shift = part.instrument.transposition * transposed
        for staff in (staff for staff in part.staves if not staff.tuning):
            held = {}
            for bar, measure in zip(score.bars, staff.measures, strict=True):
                for number, voice in enumerate(measure.voices):
                    for event, head in ((e, head) for e in voice.events for head in e.heads):
                        pitch = head.drum.midi if head.drum else head.pitch.midi - shift
                        if not event.tied_from_last:
                            held[number, pitch] = [bar.start + event.onset, 0, pitch]
                            notes.append(held[number, pitch])
                        note = held[number, pitch]
                        note[1] = None if head.drum or event.staccato else note[1] + event.duration
    return [tuple(note) for note in notes]


def _by_start(notes):
    """Count from the first note. A tablature's notes fall together with those of its staff."""
    first, lengths = min(onset for onset, *_ in notes), defaultdict(set)
    for onset, length, pitch in notes:
        lengths[pitch, round(GRAIN * (onset - first))].add(length)
    return sorted(lengths.items())


def assert_same_notes(read, written, *, shortened=0.0):
    """Allow for the rounding of a reader's MIDI clock, and for a player that lifts early."""
    read, written = _by_start(read), _by_start(written)
    assert [pitch for (pitch, _), _ in read] == [pitch for (pitch, _), _ in written]
    following = [*(key for key, _ in written[1:]), (None, None)]
    cut = None
    for ((pitch, a), found), ((_, b), meant), after in zip(read, written, following, strict=True):
        assert abs(a - b) <= 1, (pitch, a, b)
        # MIDI cannot say which end is whose where a pitch is struck while it sounds.
        was_cut = cut is not None and cut[0] == pitch and cut[1] > b + 1
        end = b + GRAIN * max(length or 0 for length in meant)
        cut = pitch, max(end, cut[1]) if was_cut else end
        if was_cut or (after[0] == pitch and after[1] < end - 1) or len(meant) > 1 or None in meant:
            continue
        (length,), slack = meant, Fraction(2, GRAIN)
        least, most = length * (1 - shortened) - slack, length + slack
        assert any(least <= each <= most for each in found), (pitch, b, length, found)


def midi_notes(data):
    sequence = symusic.Score.from_midi(data)
    notes, whole = [note for track in sequence.tracks for note in track.notes], 4 * sequence.tpq
    notes = [note for note in notes if note.velocity > 1]  # cues
    return [(Fraction(n.time, whole), Fraction(n.duration, whole), n.pitch) for n in notes]


def read_by_lilypond(editions, folder):
    """Return the log of engraving the editions, and the notes of each as LilyPond plays them."""
    for index, edition in enumerate(editions):
        source = to_lilypond(edition)
        music = re.search(r"^\\score\n\{\n(.*?)^\}", source, re.M | re.S)[1]
        playing = f"\\score {{ \\unfoldRepeats {music} {SILENT_CHORD_SYMBOLS} }}"
        (folder / f"{index}.ly").write_text(f"{source}\n{playing}", encoding="utf-8")
    files = [f"{index}.ly" for index in range(len(editions))]
    command = [find_lilypond(), "--loglevel=WARNING", "-dmidi-extension=mid", "-dno-print-pages"]
    done = subprocess.run([*command, *files], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    played = [(folder / name).with_suffix(".mid").read_bytes() for name in files]
    return done.stderr, [midi_notes(data) for data in played]


def read_by_music21(text):
    """Drums, grace notes and cues are left out."""
    import music21

    notes = []
    for part in music21.converter.parseData(text, format="musicxml").toSoundingPitch().parts:
        is_folded = part.recurse().getElementsByClass("Repeat").first() is not None
        held = defaultdict(list)
        played = part.expandRepeats() if is_folded else part
        for event in played.flatten().getElementsByClass(("Note", "Chord")):
            is_cue = event.hasStyleInformation and event.style.noteSize == "cue"
            if isinstance(event, music21.harmony.Harmony) or not event.quarterLength:
                continue
            onset, length = Fraction(event.offset) / 4, Fraction(event.quarterLength) / 4
            for head in event.notes if event.isChord else [event]:
                pitch, tie = round(head.pitch.ps), head.tie.type if head.tie else None
                note = (
                    held[pitch, onset].pop() if tie in ("stop", "continue") else [onset, 0, pitch]
                )
                notes += [note] * (not note[1] and not (is_cue and "<cue" in text))
                note[1] += length
                held[pitch, onset + length] += [note] * (tie in ("start", "continue"))
    return notes


def read_by_verovio(text):
    import verovio

    toolkit = verovio.toolkit()
    assert toolkit.loadData(text)
    return midi_notes(base64.b64decode(toolkit.renderToMIDI()))


def converted_by_musescore(path, suffix):
    """Return MuseScore's log, and the file that it makes of another."""
    target = path.with_name(f"converted{suffix}")
    done = subprocess.run(
        [MUSESCORE, "-o", target, path],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(path.parent)},
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stderr, target.read_bytes()
