"""Measure chords and keys on rendered songs that nothing was trained or tuned on.

python -m benchmarks.harmony POP909_DIR SOUNDFONT
Three songs in four are composed by the program, and the fourth is a passage of POP909.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.special import expit

import mimt
from mimt.audio import Recording
from mimt.evaluation.figures.means import means
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.labels import Labels
from mimt.harmony import audio_chroma, find_harmony
from mimt.harmony.triads import NO_CHORD
from mimt.music.chord_tones import QUALITIES
from mimt.music.signatures import Key
from mimt.music.transcription import Chord
from mimt.runtime.madmom_package import import_madmom
from training.harmony.recordings import recordings, some_songs
from training.harmony.songs import Song

SONGS, SECONDS, STEP_SECONDS = 50, 22, 0.05
_MAJOR_OR_MINOR = 24


def figures(song: Song, chords: Iterable[Chord], key: str | None) -> dict[str, float]:
    """Return shares of time, and MIREX's score for the key.

    "or no third" also accepts a power chord or a suspended one on the right root.
    """
    times = np.arange(song.played.beats[0], song.played.beats[-1], STEP_SECONDS)
    truth, found = song.triads_at(times), _at(times, chords)
    played = _at(times, (chord for chord, _ in song.chords))
    scored = np.flatnonzero((truth >= 0) & (truth < _MAJOR_OR_MINOR))
    result = {
        "major or minor": [_is_triad(found[i], int(truth[i]), strict=True) for i in scored],
        "or no third": [_is_triad(found[i], int(truth[i]), strict=False) for i in scored],
        "needless colour": [
            one.quality not in ("maj", "min", "5") and one.quality != true.quality
            for one, true in zip(found, played, strict=True)
            if one and true
        ],
        "riffs unnamed": [
            found[i] is None for i in np.flatnonzero(truth == NO_CHORD) if song.played.sections
        ],
    }
    shares = {name: float(np.mean(values)) for name, values in result.items() if values}
    return shares | (rhythm_figures(Labels(key=str(song.key)), Labels(key=key)) if key else {})


def _at(times: np.ndarray, chords: Iterable[Chord]) -> list[Chord | None]:
    listed = list(chords)
    return [next((c for c in listed if c.onset <= time < c.offset), None) for time in times]


def _is_triad(chord: Chord | None, triad: int, *, strict: bool) -> bool:
    if chord is None or chord.root != triad % 12:
        return False
    tones, third = set(QUALITIES[chord.quality]), 4 - triad // 12
    return {third, 7} <= tones or (not strict and not tones & {3, 4})


def by_madmom(recording: Recording) -> list[Chord]:
    """Its deep chroma with its own CRF."""
    sound = audio_chroma(recording, 440.0, with_madmom=True)
    assert sound.chord_tones is not None
    crf = import_madmom().features.chords.DeepChromaChordRecognitionProcessor()
    return [
        Chord(start, end, Key.parse(name[:-4]).tonic, name[-3:])
        for start, end, name in crf(expit(sound.chord_tones))
        if name != "N"
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pop909", type=Path)
    parser.add_argument("soundfont", type=Path)
    given, rows = parser.parse_args(), defaultdict[str, list[dict[str, float]]](list)
    songs = some_songs(given.pop909, SONGS, SECONDS, held_out=True)
    for song, recording in recordings(songs, [given.soundfont]):
        found = mimt.transcribe(recording.samples, sample_rate=recording.sample_rate)
        own_sound = audio_chroma(recording, found.tuning, with_madmom=False)
        variants = {
            "mimt": found,
            "mimt, POP909's only": None if song.played.sections else found,
            "without madmom's chroma": find_harmony(found, sound=own_sound),
            "from the notes alone": find_harmony(found),
        }
        for name, one in variants.items():
            rows[name] += [figures(song, one.chords, one.key)] if one else []
        rows["madmom"].append(figures(song, by_madmom(recording), None))
    for name, measured in rows.items():
        print(name, len(measured), {k: round(v, 3) for k, v in means(measured).items()})


if __name__ == "__main__":
    main()
