"""Cut a staff's voices into bars of notes, rests, ties and accidentals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from mimt.music.signatures import Key
from mimt.notation.rhythm.durations import WrittenChord
from mimt.notation.rhythm.grid import GridBar, TickGrid
from mimt.notation.rhythm.placed import Placed
from mimt.notation.rhythm.values import write_bar
from mimt.notation.score import Event, Head, PitchName, Voice
from mimt.notation.staves.voices import Line


def write_line(
    line: Line, grid: TickGrid, heads: Mapping[Placed, Head], dynamics: Mapping[int, str]
) -> list[Voice]:
    """Return the line's voice in every bar. A silent pickup is too short for a whole-bar rest."""
    by_bar: list[list[WrittenChord]] = [[] for _ in grid.bars]
    for chord in line.chords:
        for index in range(grid.bar_index(chord.start), grid.bar_index(chord.end - 1) + 1):
            by_bar[index].append(chord)
    return [
        Voice(_events(written, bar, heads, dynamics, line.shows_rests), line.stems.get(index))
        if written or (bar.skipped and line.fills_pickup)
        else Voice()
        for index, (bar, written) in enumerate(zip(grid.bars, by_bar, strict=True))
    ]


def _events(
    written: list[WrittenChord],
    bar: GridBar,
    heads: Mapping[Placed, Head],
    dynamics: Mapping[int, str],
    shows_rests: bool,
) -> tuple[Event, ...]:
    cuts = [bar.skipped]
    spans: list[WrittenChord | None] = []
    for chord in written:
        if chord.start - bar.start > cuts[-1]:
            cuts.append(chord.start - bar.start)
            spans.append(None)
        cuts.append(min(chord.end, bar.end) - bar.start)
        spans.append(chord)
    if cuts[-1] < bar.shape.ticks:
        cuts.append(bar.shape.ticks)
        spans.append(None)

    pieces = write_bar(bar.shape, tuple(cuts), tuple(span is None for span in spans))
    ends = [piece.start for piece in pieces[1:]] + [bar.shape.ticks]
    events = []
    for piece, end in zip(pieces, ends, strict=True):
        onset, span = bar.shape.length_of(piece.start - bar.skipped), spans[piece.span]
        if span is None:
            hidden = not shows_rests and not piece.tuplet
            events.append(Event(onset, piece.value, tuplet=piece.tuplet, hidden=hidden))
            continue
        is_first, is_last = bar.start + piece.start == span.start, bar.start + end == span.end
        graces = sorted((g for note in span.notes for g in note.graces), key=lambda g: g.note.onset)
        events.append(
            Event(
                onset,
                piece.value,
                tuple(heads[note] for note in span.notes),
                piece.tuplet,
                piece.beam,
                tied_to_next=not is_last,
                tied_from_last=not is_first,
                staccato=span.staccato and is_first and is_last,
                dynamic=dynamics.get(span.start) if is_first else None,
                graces=tuple(heads[grace] for grace in graces) if is_first else (),
            )
        )
    return tuple(events)


def add_accidentals(voices: Sequence[Voice], key: Key) -> tuple[Voice, ...]:
    """Mark the heads of one bar that the signature and the bar's earlier notes would misread."""
    signature = {
        name.step: name.alter
        for name in map(PitchName.on_line_of_fifths, range(key.fifths - 1, key.fifths + 6))
    }
    events = [list(voice.events) for voice in voices]
    places = sorted(
        (event.onset, voice, index)
        for voice, row in enumerate(events)
        for index, event in enumerate(row)
        if event.heads
    )
    in_force: dict[int, int | None] = {}
    for _, run in groupby(places, key=lambda place: place[0]):
        together = [(voice, index, events[voice][index]) for _, voice, index in run]
        for place, (voice, index, event) in enumerate(together):
            if event.graces:
                graces = _graces_with_accidentals(event.graces, signature, in_force)
                events[voice][index] = replace(event, graces=graces)
                together[place] = voice, index, events[voice][index]
        alters: dict[int, set[int]] = {}
        for *_, event in together:
            for head in event.heads:
                alters.setdefault(head.pitch.height, set()).add(head.pitch.alter)
        changes: dict[int, int | None] = {}
        for voice, index, event in together:
            heads = list(event.heads)
            for place, head in enumerate(heads):
                height, alter = head.pitch.height, head.pitch.alter
                clashes = len(alters[height]) > 1
                if clashes or alter != in_force.get(height, signature[head.pitch.step]):
                    heads[place] = replace(head, accidental=not event.tied_from_last)
                    # After a clash, or a note tied over the bar line, the next one is in doubt.
                    changes[height] = None if clashes or event.tied_from_last else alter
            if any(head.accidental for head in heads):
                events[voice][index] = replace(event, heads=tuple(heads))
        in_force |= changes
    return tuple(Voice(tuple(row), voice.stems) for row, voice in zip(events, voices, strict=True))


def _graces_with_accidentals(
    graces: Sequence[Head], signature: Mapping[str, int], in_force: dict[int, int | None]
) -> tuple[Head, ...]:
    marked = []
    for head in graces:
        pitch = head.pitch
        usual = in_force.get(pitch.height, signature[pitch.step])
        marked.append(replace(head, accidental=pitch.alter != usual))
        in_force[pitch.height] = pitch.alter
    return tuple(marked)
