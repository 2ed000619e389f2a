"""Chord symbols: those that the user types, and those that follow the notes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mimt.editing.places import Places
from mimt.errors import MimtError
from mimt.harmony import find_harmony
from mimt.music.signatures import Key
from mimt.music.timeline import cropped
from mimt.music.transcription import Chord, ChordQuality, Note, Transcription

_SPELLINGS: dict[ChordQuality, str] = {
    "maj": "maj M", "min": "m min -", "dim": "dim o °", "aug": "aug +", "sus2": "sus2",
    "sus4": "sus4 sus", "5": "5", "7": "7", "maj7": "maj7 M7 Δ Δ7", "min7": "m7 min7 -7",
    "hdim7": "m7b5 min7b5 -7b5 ø ø7", "dim7": "dim7 o7 °7",
}  # fmt: skip
_QUALITIES: dict[str, ChordQuality] = {
    spelling: quality for quality, listed in _SPELLINGS.items() for spelling in listed.split()
}
_SYMBOL = re.compile(r"([A-Ga-g][#b]?)(.*?)(?:/([A-Ga-g][#b]?))?")
_NO_CHORD = ("N.C.", "N.C", "NC")
# Bars on either side of a correction from which its chords are judged.
_CONTEXT_BARS = 1
_SLACK_SECONDS = 0.05


def parse_chord(symbol: str) -> tuple[int, ChordQuality, int | None] | None:
    """Return the root, the quality and the bass of a symbol such as "F#m7/A", or None for N.C."""
    text = re.sub(r"[\s()]", "", symbol).replace("♯", "#").replace("♭", "b")
    if text.upper() in _NO_CHORD:
        return None
    match = _SYMBOL.fullmatch(text)
    typed = (match[2] or "maj") if match else ""
    if not match or not (quality := _QUALITIES.get(typed) or _QUALITIES.get(_lowered(typed))):
        usual = ", ".join(f"C{listed.split()[0]}" for listed in list(_SPELLINGS.values())[1:])
        raise MimtError(f"{symbol!r} is not a chord that mimt writes; use C, {usual}, C/E or N.C.")
    root, bass = _pitch_class(match[1]), _pitch_class(match[3] or match[1])
    return root, quality, None if bass == root else bass


def _lowered(typed: str) -> str:
    return typed.lower() if len(typed) > 2 else typed  # "Maj7" is maj7, but "M7" is not m7


def _pitch_class(name: str) -> int:
    return ("c d ef g a b".index(name[0].lower()) + (name[1:] == "#") - (name[1:] == "b")) % 12


def with_chord(
    transcription: Transcription, seconds: float, symbol: str, transpose: int = 0
) -> Transcription:
    """Write a chord from that time to the next change. With no symbol, the one before goes on.

    `transpose` is how many semitones the symbol was typed above the sound.
    """
    places, chords = Places(transcription), transcription.chords
    beat = places.slot_near(seconds)
    start = round(places.seconds_at(beat), 4)
    if here := [chord for chord in chords if abs(chord.onset - start) <= _SLACK_SECONDS]:
        start = here[0].onset
    sounding = next((chord for chord in chords if chord.onset <= start < chord.offset), None)
    later = [chord.onset for chord in chords if chord.onset > start]
    end = sounding.offset if sounding else min([*later, places.start_of(places.bar_at(beat) + 1)])
    fresh = []
    if not symbol.strip():
        last = [c for c in chords if c.onset < start <= c.offset + _SLACK_SECONDS]
        fresh = [replace(chord, offset=end, is_fixed=True) for chord in last[-1:]]
    elif named := parse_chord(symbol):
        root, quality, bass = named
        bass = None if bass is None else (bass - transpose) % 12
        fresh = [Chord(start, end, (root - transpose) % 12, quality, bass, is_fixed=True)]
    spans = [(start, end), *((chord.onset, chord.offset) for chord in fresh)]
    return replace(transcription, chords=_in_order([*_outside(chords, spans), *fresh]))


def with_fixed_chords(found: Transcription, old: Transcription) -> Transcription:
    """Put the user's own chords of `old` over those that were found anew."""
    fixed = [chord for chord in old.chords if chord.is_fixed]
    others = _outside(found.chords, [(chord.onset, chord.offset) for chord in fixed])
    return replace(found, chords=_in_order([*others, *fixed])) if fixed else found


def with_chords_following(
    before: Transcription, after: Transcription, changed: Sequence[Note], places: Places
) -> Transcription:
    """Change the chords where the `changed` notes change the harmony, and nowhere else."""
    bars = {bar for note in changed for bar in places.bars_of(note)}
    if not bars or _pitched(before) == _pitched(after):
        return after
    first = places.start_of(max(min(bars) - _CONTEXT_BARS, 0))
    last = places.start_of(min(max(bars) + 1 + _CONTEXT_BARS, len(places.shapes)))
    old, new = (_chords_between(each, first, last) for each in (before, after))
    spans, fresh = [], []
    for beat in (b for bar in sorted(bars) for b in range(*places.lines[bar : bar + 2])):
        start, end = (round(places.seconds[edge], 4) for edge in (beat, beat + 1))
        was, now = (_chord_at(chords, (start + end) / 2) for chords in (old, new))
        if _harmony(was) != _harmony(now):
            spans.append((start, end))
            fresh += [replace(now, onset=start, offset=end)] if now else []
    if not spans:
        return after
    followed = _in_order([*_outside(after.chords, spans), *fresh])
    return with_fixed_chords(replace(after, chords=followed), before)


def _pitched(transcription: Transcription) -> list[tuple[Note, ...]]:
    return [part.notes for part in transcription.parts if part.family != "drums"]


def _chords_between(transcription: Transcription, start: float, end: float) -> tuple[Chord, ...]:
    passage = cropped(transcription, max(start - _SLACK_SECONDS, 0), end - _SLACK_SECONDS)
    if not passage.parts:
        return ()
    return find_harmony(passage, key=Key.parse(passage.key) if passage.key else None).chords


def _chord_at(chords: Sequence[Chord], seconds: float) -> Chord | None:
    return next((chord for chord in chords if chord.onset <= seconds < chord.offset), None)


def _harmony(chord: Chord | None) -> object:
    return chord and (chord.root, chord.quality, chord.bass, chord.is_fixed)


def _outside(chords: Iterable[Chord], spans: Iterable[tuple[float, float]]) -> list[Chord]:
    """Return what is left of the chords when the spans are cut out of them."""
    left = list(chords)
    for start, end in spans:
        pieces = []
        for chord in left:
            if chord.offset <= start or chord.onset >= end:
                pieces.append(chord)
                continue
            cut = replace(chord, offset=start), replace(chord, onset=end)
            pieces += [piece for piece in cut if piece.offset - piece.onset > _SLACK_SECONDS]
        left = pieces
    return left


def _in_order(chords: Iterable[Chord]) -> tuple[Chord, ...]:
    """Sort the chords, and join each to an equal one that it touches."""
    joined: list[Chord] = []
    for chord in sorted(chords, key=lambda chord: chord.onset):
        last = joined[-1] if joined else None
        if last and _harmony(last) == _harmony(chord) and chord.onset - last.offset < 1e-3:
            joined[-1] = replace(last, offset=chord.offset)
        else:
            joined.append(chord)
    return tuple(joined)
