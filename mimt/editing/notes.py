"""Take notes out of a pinned transcription, and put notes in exactly where they were asked for."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mimt.editing.chords import with_chords_following
from mimt.editing.pins import pinned_part
from mimt.editing.places import Places
from mimt.editing.renotating import notate_passage
from mimt.errors import MimtError
from mimt.music.instruments import find_instrument, instrument_of
from mimt.music.transcription import Note, Part, Transcription
from mimt.notation import NotationOptions

NotesByPart = Mapping[str, Sequence[Note]]

_SAME_SECONDS = 1e-3
_GRACE_SECONDS = 0.03


def with_notes(before: Transcription, remove: NotesByPart, add: NotesByPart) -> Transcription:
    """Both map a part's name to notes. Adding to an instrument that has no part makes one.

    A part that loses its last note goes, unless it is the only one.
    """
    parts = {part.name: part for part in before.parts}
    gone: list[Note] = []
    for name, notes in remove.items():
        if name not in parts:
            raise MimtError(f"there is no part named {name!r}")
        parts[name], taken = _without(parts[name], notes)
        gone += taken
    fresh = tuple(note for notes in add.values() for note in notes)
    places = Places(replace(before, parts=(*before.parts, Part("", "other", fresh))))
    for name, notes in add.items():
        part = parts.get(name) or Part(name, find_instrument(name).family, ())
        was_here = name in remove and bool(remove[name])
        placed = [_placed(note, gone, places, part, keeps_string=was_here) for note in notes]
        ordered = sorted([*part.notes, *placed], key=lambda note: note.onset)
        parts[name] = _fingered(before, replace(part, notes=tuple(ordered)), placed, places)
    for name in remove:
        parts[name] = _with_graces_following(parts[name], remove[name], add.get(name, ()))
    kept = tuple(part for part in parts.values() if part.notes) or tuple(parts.values())[:1]
    changed = [*gone, *fresh]
    return with_chords_following(before, replace(before, parts=kept), changed, places)


def _as_played(note: Note) -> tuple[float, ...]:
    return note.onset, note.offset, note.pitch, note.velocity, note.confidence


def _without(part: Part, unwanted: Sequence[Note]) -> tuple[Part, list[Note]]:
    """A note may be named without its pins, as it was before the song's first correction."""
    held: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for index, note in enumerate(part.notes):
        held[_as_played(note)].append(index)
    taken: set[int] = set()
    for note in unwanted:
        if not (twins := held[_as_played(note)]):
            raise MimtError(
                f"{part.name} has no note {note.pitch} at {note.onset:g} s just like that"
            )
        taken.add(twins.pop())
    left = tuple(note for index, note in enumerate(part.notes) if index not in taken)
    return replace(part, notes=left), [part.notes[index] for index in sorted(taken)]


def _with_graces_following(part: Part, old: Sequence[Note], fresh: Sequence[Note]) -> Part:
    """A grace note moves with the note that it leads to, and goes when that goes."""
    if not any("grace" in note.marks for note in part.notes):
        return part
    mains = {n.written_onset: n for n in part.notes if "grace" not in n.marks}
    placed = {_as_played(note): note for note in part.notes}
    moves = {was.written_onset: (was, placed[_as_played(now)]) for was, now in zip(old, fresh)}  # noqa: B905
    notes = []
    for note in part.notes:
        if "grace" not in note.marks or note.written_beats:
            notes.append(note)
        elif note.written_onset in moves or note.written_onset in mains:
            was, main = moves.get(note.written_onset, (None, mains.get(note.written_onset)))
            notes.append(_before(note, main) if was and main and was.onset != main.onset else note)
    return replace(part, notes=tuple(sorted(notes, key=lambda note: note.onset)))


def _before(grace: Note, main: Note) -> Note:
    onset = max(round(main.onset - _GRACE_SECONDS, 4), 0)
    offset = round(onset + _GRACE_SECONDS, 4)
    return replace(grace, onset=onset, offset=offset, written_onset=main.written_onset)


def _fingered(transcription: Transcription, part: Part, fresh: list[Note], places: Places) -> Part:
    """Pin the strings that the fresh notes get among the others, so that they stay on them."""
    if not fresh or not instrument_of(part).strings:
        return part
    bars = [places.bars_of(note).start for note in fresh]
    start = places.start_of(max(min(bars) - 1, 0))
    end = places.start_of(min(max(bars) + 2, len(places.shapes)))
    passage = notate_passage(transcription, part, start, end, NotationOptions())
    written = pinned_part(part, passage)
    strings = {_as_played(note): note.string for note in written.notes}
    unsettled = set(fresh)
    notes = (
        replace(n, string=strings.get(_as_played(n))) if n in unsettled else n for n in part.notes
    )
    return replace(written, notes=tuple(notes))


def _placed(
    note: Note, gone: Sequence[Note], places: Places, part: Part, *, keeps_string: bool
) -> Note:
    """Pin a new note. One that replaces a removed note is written like it where it plays like it.

    A program may have copied the old note's pins along with the rest, and changed only its times.
    """
    old = next((old for old in gone if old.onset == note.onset), None)
    if old and note.written_onset in (None, old.written_onset):
        start = places.beat_of(old)
    elif old and note.written_onset is not None:
        start = places.slot_near(note.written_onset)
    else:
        start = places.slot_near(note.onset)
    same_place = old and abs(start - places.beat_of(old)) < 1e-9
    written_onset = old.written_onset if old and same_place else round(places.seconds_at(start), 4)
    has_length = part.family != "drums" and "grace" not in note.marks
    return replace(
        note,
        written_onset=written_onset,
        written_beats=round(_beats(note, start, gone, places), 4) if has_length else None,
        string=note.string if keeps_string or not gone else None,
    )


def _beats(note: Note, start: float, gone: Sequence[Note], places: Places) -> float:
    seconds = note.offset - note.onset
    if note.written_beats and all(old.written_beats != note.written_beats for old in gone):
        return note.written_beats
    is_on_slots = all(
        abs(places.seconds_at(places.slot_near(time)) - time) < _SAME_SECONDS / 4
        for time in (note.onset, note.offset)
    )
    for old in gone:
        is_as_long = abs(old.offset - old.onset - seconds) < _SAME_SECONDS
        is_untouched = (old.onset, old.offset) == (note.onset, note.offset)
        is_its_own = note.written_beats in (None, old.written_beats)
        if old.written_beats and is_its_own and (is_untouched or (is_as_long and not is_on_slots)):
            return old.written_beats
    beats = places.slot_near(note.offset) - start
    return beats if beats > 0.01 else places.step_at(start)
