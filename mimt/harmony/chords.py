"""Find where the triad changes, with help from the progression's repeats, and name it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.ndimage import grey_closing, uniform_filter1d
from scipy.special import log_softmax

from mimt.harmony.chroma import Chroma
from mimt.harmony.pedals import held_over_pedals
from mimt.harmony.qualities import FIFTH_AND_TRIADS, inversion, quality_of
from mimt.harmony.repeats import pooled, returns_of, rounds_of, with_repeats
from mimt.harmony.triads import NO_CHORD, TONES, TRIADS, TriadSettings
from mimt.music.transcription import Chord, ChordQuality, Section
from mimt.music.viterbi import cheapest_path

# A tune alone implies many harmonies; naming one would be a guess.
MIN_POLYPHONY = 1.25
# A riff lasts: going into one or out of it costs this many changes in mid-bar more.
_RIFF_EDGE = 1.5
# Chords on three beats of eight are comping, which leaves a riff no more than this chance.
_COMPING_BEATS, _COMPED, _RIFF_IN_CHORDS = 8, 0.3, 0.05
_BETWEEN_CHORDS = 4  # beats; a longer stretch without one may be a riff


def find_chords(
    chroma: Chroma, chances: np.ndarray, sections: Sequence[Section], settings: TriadSettings
) -> tuple[Chord, ...]:
    """`chances` are each beat's log probabilities of the triads."""
    if chroma.polyphony < MIN_POLYPHONY:
        return ()
    chances = _without_riffs_in_chords(chances, chroma)
    probabilities = np.exp(chances)
    rounds = rounds_of(chroma, probabilities, sections)
    returns = returns_of(chroma, probabilities, sections)
    path = triad_path(chroma, with_repeats(chances, rounds + returns), settings)
    lines = chroma.accompaniment, chroma.melody, chroma.bass
    played, sung, bass = (pooled(pooled(rows, path, returns), path, rounds) for rows in lines)
    sounds = chroma.notes.sum(axis=1) > 0
    chords = []
    for triad, run in groupby(range(len(path)), key=path.__getitem__):
        beats = [beat for beat in run if sounds[beat]]
        # One note, however long, is no chord.
        if (
            triad == NO_CHORD
            or np.count_nonzero(chroma.notes[beats].sum(axis=0) * TONES[triad]) < 2
        ):
            continue
        kind, root = list(TRIADS)[triad // 12], int(triad % 12)
        quality = quality_of(
            kind, *(np.roll(rows[beats], -root, axis=1) for rows in (played, sung))
        )
        onset, offset = float(chroma.edges[beats[0]]), float(chroma.edges[beats[-1] + 1])
        chords.append(Chord(onset, offset, root, quality, inversion(bass[beats], root, quality)))
    return _with_missing_thirds(held_over_pedals(chords, chroma))


def _without_riffs_in_chords(chances: np.ndarray, chroma: Chroma) -> np.ndarray:
    """In a real band's sound, the network can take short, dense chords for a riff."""
    is_comped = uniform_filter1d(chroma.has_chord.astype(float), _COMPING_BEATS) > _COMPED
    is_comped &= grey_closing(chroma.has_chord, _BETWEEN_CHORDS + 1)
    named = log_softmax(chances[:, :NO_CHORD], axis=1)
    unnamed = np.minimum(chances[:, NO_CHORD:], np.log(_RIFF_IN_CHORDS))
    comped = np.hstack([named + np.log1p(-np.exp(unnamed)), unnamed])
    return np.where(is_comped[:, None], comped, chances)


def triad_path(chroma: Chroma, chances: np.ndarray, settings: TriadSettings) -> np.ndarray:
    change = np.select(
        [chroma.place == 0, chroma.is_mid_bar],
        [settings.on_bar_line, settings.in_mid_bar],
        settings.elsewhere,
    )
    is_none = np.arange(NO_CHORD + 1) == NO_CHORD
    edges = _RIFF_EDGE * settings.in_mid_bar * (is_none[:, None] != is_none)
    moves = {cost: cost * (1 - np.eye(NO_CHORD + 1)) + edges for cost in set(change)}
    return np.array(cheapest_path(-chances, (moves[cost] for cost in change[1:])))


def _with_missing_thirds(chords: list[Chord]) -> tuple[Chord, ...]:
    """Name a bare fifth after the triad on its root, if the piece has more of that triad."""
    seconds: defaultdict[tuple[int, ChordQuality], float] = defaultdict(float)
    for chord in chords:
        seconds[chord.root, chord.quality] += chord.offset - chord.onset
    named: list[Chord] = []
    for chord in chords:
        if chord.quality == "5":
            lengths = {kind: round(seconds[chord.root, kind], 2) for kind in FIFTH_AND_TRIADS}
            chord = replace(chord, quality=max(lengths, key=lengths.__getitem__))
        if named and replace(named[-1], onset=named[-1].offset, offset=chord.offset) == chord:
            chord = replace(chord, onset=named.pop().onset)
        named.append(chord)
    return tuple(named)
