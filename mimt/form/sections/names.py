"""Name the sections whose part in the song is plain. A wrong name is worse than a letter."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mimt.form.spectrogram import Spectrogram
from mimt.music.transcription import Note, Part, Section

_SUNG_SHARE = 0.25  # of a section's time; a pickup or a stray shout is less
_LONGEST_INTRO_SECONDS = 40
# A chorus is louder and higher than its verse. A decibel counts as much as a semitone.
_CHORUS_LIFT = 1.5
_SOLO_SECONDS, _SOLO_SEMITONES, _SOLO_NOTES_PER_SECOND = 8, 7, 2


def with_names(
    sections: Sequence[Section], parts: Sequence[Part], spectrogram: Spectrogram | None
) -> tuple[Section, ...]:
    tune = [note for part in parts if part.family == "vocals" for note in part.notes]
    is_sung = [_sounding_share(_within(tune, s), s) >= _SUNG_SHARE for s in sections]
    sung = [section for section, own in zip(sections, is_sung, strict=True) if own]
    names = _sung_names(sung, tune, spectrogram)
    returns = Counter(section.label for section in sections)
    has_a_body = bool(sung) or len(sections) > 2  # two halves are no intro and outro
    for index, section in enumerate(sections):
        # In an instrumental, only what never comes back is an intro or an outro.
        if is_sung[index] or (len(sung) < 2 and returns[section.label] > 1):
            continue
        is_short = section.offset - section.onset <= _LONGEST_INTRO_SECONDS
        if index in (0, len(sections) - 1):
            names |= {section: "Outro" if index else "Intro"} if is_short and has_a_body else {}
        elif _has_a_solo(section, parts):
            names[section] = "Solo"
    return tuple(replace(section, name=names.get(section)) for section in sections)


def _sung_names(
    sung: Sequence[Section], tune: Sequence[Note], spectrogram: Spectrogram | None
) -> dict[Section, str]:
    counts = Counter(section.label for section in sung)
    returning = [label for label, count in counts.items() if count > 1]
    if len(returning) < 2:
        return {}
    lifts = {
        label: np.mean([_intensity(s, tune, spectrogram) for s in sung if s.label == label])
        for label in returning
    }
    verse, *later = returning
    # Of a chorus and what leads up to it, the chorus comes back more often.
    chorus = max(later, key=lambda label: lifts[label] + _CHORUS_LIFT * counts[label])
    if lifts[chorus] < lifts[verse] + _CHORUS_LIFT:
        return {}
    names = {
        s: "Verse" if s.label == verse else "Chorus" for s in sung if s.label in (verse, chorus)
    }
    choruses = [section for section in sung if section.label == chorus]
    between = [s for s in sung if choruses[1].onset < s.onset < choruses[-1].onset]
    if len(once := [section for section in between if counts[section.label] == 1]) == 1:
        names[once[0]] = "Bridge"
    return names


def _intensity(section: Section, tune: Sequence[Note], spectrogram: Spectrogram | None) -> float:
    height = float(np.mean([note.pitch for note in _within(tune, section)]))
    if not spectrogram:
        return height
    return height + float(spectrogram.at(np.arange(section.onset, section.offset, 0.1)).mean())


def _has_a_solo(section: Section, parts: Sequence[Part]) -> bool:
    """Whether somebody plays a busy line, far above where they otherwise play."""
    seconds = section.offset - section.onset
    for part in parts if seconds >= _SOLO_SECONDS else ():
        own = _within(part.notes, section)
        if (
            part.family in ("drums", "bass", "vocals")
            or len(own) < _SOLO_NOTES_PER_SECOND * seconds
        ):
            continue
        here, usually = (np.median([note.pitch for note in notes]) for notes in (own, part.notes))
        is_a_line = np.mean(np.diff([note.onset for note in own]) > 0.04) > 0.7
        if is_a_line and here >= usually + _SOLO_SEMITONES:
            return True
    return False


def _within(notes: Sequence[Note], section: Section) -> list[Note]:
    return [note for note in notes if section.onset <= note.onset < section.offset]


def _sounding_share(notes: Sequence[Note], section: Section) -> float:
    sounding = sum(min(note.offset, section.offset) - note.onset for note in notes)
    return sounding / (section.offset - section.onset)
