"""Take ornaments back from the draft: voting puts notes on a grid that has no room for them."""

from collections.abc import Iterable, Sequence

from mimt.music.transcription import Note

# Voting moves a note by no more than this.
MOVED_SECONDS = 0.07


def with_strokes_of(
    draft: Sequence[Note], ornaments: Iterable[Sequence[int]], voted: Sequence[Note]
) -> list[Note]:
    """Return the voted notes, with the draft's own in the place of each of its ornaments."""
    spans: dict[int, list[tuple[float, float]]] = {}
    for strokes in ([draft[index] for index in indices] for indices in ornaments):
        onsets = [note.onset for note in strokes]
        for pitch in {note.pitch for note in strokes}:
            span = min(onsets) - MOVED_SECONDS, max(onsets) + MOVED_SECONDS
            spans.setdefault(pitch, []).append(span)

    def is_inside(note: Note) -> bool:
        return any(start <= note.onset <= end for start, end in spans.get(note.pitch, ()))

    return [*(note for note in voted if not is_inside(note)), *filter(is_inside, draft)]
