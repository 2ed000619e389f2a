"""The sections that a file's markers name."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from string import ascii_uppercase

from mimt.midi_input.clock import Clock
from mimt.midi_input.events import MARKER, MidiFile
from mimt.midi_input.texts import decoded, is_chord_name, is_credit
from mimt.music.transcription import Section, Transcription

_FORM_WORD = re.compile(
    r"intro|verse?|strophe|strofa|couplet|chorus|refrain|ritornello|estribillo|hook|bridge|solo"
    r"|interlude|instrumental|break|outro|ending|coda",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d+(st|nd|rd|th)?|\b(first|second|third|fourth|last|final|i{1,3}|iv)\b|\W")
# "B", "B2" and "B'" are rehearsal letters, and "B: Chorus" is one with a name.
_LETTERED = re.compile(r"\[?([A-Z]{1,2}(?=:)|[A-Z])(?:\d{0,2}|['’]*)\]?(?:: (.+))?")
_NO_SECTION = re.compile(
    r"untitled|loop\W*(start|end|begin|point)?|(the )?end|fine?|eof|count\W?in|set\W?up"
    r"|(tempo|bpm|page)\b.*|.*\d ?bpm|to coda|d\.? ?[sc]\b.*|(rit|rall|accel)\.?|a tempo",
    re.IGNORECASE,
)
# Markers this close are one remark over several lines. Many so close are chords or words.
_SHORTEST_SECONDS, _USUAL_SECONDS = 0.5, 1.5


def read_sections(
    file: MidiFile, clock: Clock, played: Transcription, *, is_literal: bool
) -> tuple[Section, ...]:
    """Return none unless the markers divide the piece. Those that are `is_literal` all count."""
    events = file.of_kind(MARKER)
    texts = (" ".join(t.replace("\0", " ").split()) for t in decoded([e.data for e in events]))
    times = clock.seconds([event.tick for event in events])
    notes = [note for part in played.parts for note in part.notes]
    first, last = min(n.onset for n in notes), max(n.onset for n in notes)
    markers = [(t, text) for t, text in zip(times, texts, strict=True) if text and t <= last]
    if not is_literal:
        markers = _of_the_form(markers)
    markers = [(_on_bar_line(time, played.downbeats), text) for time, text in markers]
    end = max(note.offset for note in notes)
    spans = [
        (onset, offset, text)
        for (onset, text), (offset, _) in pairwise([*markers, (end, "")])
        if offset > max(onset, first)
    ]
    if len(spans) < 2 and not is_literal:
        return ()
    labels = labelled([text for *_, text in spans])
    return tuple(Section(*span[:2], *label) for span, label in zip(spans, labels, strict=True))


def labelled(texts: Sequence[str]) -> list[tuple[str, str | None]]:
    """Return each marker's label and name. "Verse 1" and "2nd verse" share a label."""
    lettered = [_LETTERED.fullmatch(text) for text in texts]
    taken = {match[1] for match in lettered if match}
    free = (label for label in _labels() if label not in taken)
    given: dict[str, str] = {}
    found: list[tuple[str, str | None]] = []
    for text, match in zip(texts, lettered, strict=True):
        bare = _NUMBER.sub("", text.casefold())
        kind = bare if _FORM_WORD.search(bare) else text.casefold()
        if not match and kind not in given:
            given[kind] = next(free)
        found.append((match[1], match[2]) if match else (given[kind], text))
    return found


def _labels() -> Iterator[str]:
    return (letter * times for times in count(1) for letter in ascii_uppercase)


def _of_the_form(markers: list[tuple[float, str]]) -> list[tuple[float, str]]:
    chords = [text for _, text in markers if is_chord_name(text)]
    # A bare letter may be a chord or a rehearsal letter: the others tell.
    has_chords = sum(not _LETTERED.fullmatch(t) or t[-1] == "7" for t in chords) > len(chords) / 8
    kept: list[tuple[float, str]] = []
    for time, text in markers:
        is_remark = is_credit(text) or _NO_SECTION.fullmatch(text)
        if is_remark or (has_chords and text in chords):
            continue
        if not kept or time - kept[-1][0] >= _SHORTEST_SECONDS:
            kept.append((time, text))
        elif _FORM_WORD.search(text) or not _FORM_WORD.search(kept[-1][1]):
            kept[-1] = (time, text)
    gaps = sorted(after[0] - before[0] for before, after in pairwise(kept))
    if gaps and gaps[len(gaps) // 2] < _USUAL_SECONDS:
        return [marker for marker in kept if _FORM_WORD.search(marker[1])]
    return kept


def _on_bar_line(time: float, downbeats: Sequence[float]) -> float:
    """Markers are dropped by hand, or on a pickup. One before the first bar belongs to it."""
    at = bisect_left(downbeats, time)
    if at == len(downbeats):
        return time
    return min(downbeats[max(at - 1, 0) : at + 1], key=lambda downbeat: abs(downbeat - time))
