"""The music of one voice, with its clefs and keys, and the signs that stand for its bars."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mimt.export.lilypond.events import Showing, event_text
from mimt.export.lilypond.form import cells_of, length_of
from mimt.export.lilypond.tokens import duration, note_name, quoted, skip
from mimt.notation.editions.edition import Edition, PrintedPart, Shorthand
from mimt.notation.editions.layout.widths import BAR_LINE, shorthand_width
from mimt.notation.score import Event, PitchName, Staff

_STEMS = {"up": r"\voiceOne", "down": r"\voiceTwo", None: r"\oneVoice"}
_SLASHES = {"beats": r"\beatSlashes", "rhythm": r"\rhythmSlashes", None: r"\noSlashes"}
_TAB_SLASHES = {"beats": r"\tabSlashes", "rhythm": r"\tabSlashes", None: r"\noTabSlashes"}


def voice_texts(edition: Edition, part: PrintedPart, staff: Staff, number: int) -> dict[int, str]:
    """Return a voice's text for each bar. The first voice of a staff carries its clefs and keys."""
    is_under_notes = bool(staff.tuning) and not part.is_tab_alone
    shows = Showing(
        staff.tuning, not is_under_notes, staff is part.staves[-1] or not part.staves[-1].tuning
    )
    blank = {index for index, style in enumerate(part.slashes) if style and is_under_notes}
    # A repeat sign under slashes would keep the empty tablature on its line and the next.
    shorthand = [s for s in part.shorthand if not (s.period and blank.issuperset(s.bars))]
    signs = {sign.bars.start - sign.period: sign for sign in shorthand}
    hidden = {index for sign in shorthand for index in sign.bars}
    cued = {cue.bar for cue in part.cues if staff is part.staves[0]}

    def events_of(index: int) -> tuple[Event, ...]:
        is_shown = index not in blank and index not in hidden
        return staff.measures[index].voices[number].events if is_shown else ()

    def neighbour(index: int, step: int) -> Event | None:
        """Return the event over the bar line, unless a jump or a sign lies between."""
        first, second = sorted((index, index + step))
        if first < 0 or second == len(edition.bars) or edition.bars[first].closes_repeat:
            return None
        if (
            edition.bars[second].opens_repeat
            or part.slashes[first:second] != part.slashes[second : second + 1]
        ):
            return None
        return next(iter(events_of(index + step)[::step]), None)

    texts, stems, slashes, shown = {}, None, None, None
    closing: dict[int, str] = {}
    for cell in cells_of(edition):
        index, sign = cell.start, signs.get(cell.start)
        if index in hidden and not sign:
            continue
        measure, bar, events = staff.measures[index], edition.bars[index], events_of(index)
        words = list(_signatures(edition, part, staff, index, shown)) if number == 0 else []
        shown = index
        wanted = measure.voices[number].stems if events else None if number == 0 else stems
        if wanted != stems and not staff.tuning:
            words.append(_STEMS[stems := wanted])
        if part.slashes and part.slashes[index] != slashes and events:
            slashes = part.slashes[index]
            words.append((_TAB_SLASHES if staff.tuning else _SLASHES)[slashes])
        if sign and sign.period:
            words.append(rf"\repeat percent {1 + len(sign.bars) // sign.period} {{")
            closing[sign.bars.start - 1] = " }"
        if events:
            around = [neighbour(index, -1), *events, neighbour(index, 1)]
            words += (
                event_text(event, around[place], around[place + 2], shows, slash=bool(slashes))
                for place, event in enumerate(events)
            )
        elif number or is_under_notes:
            words.append(skip(length_of(edition, cell)))
        elif sign and sign.kind == "recall":
            words += _recall(sign, _rest(edition, cell), is_top=staff is part.staves[0])
        elif measure.is_empty:
            lowered = r"\once \override MultiMeasureRest.staff-position = #-2 " * (index in cued)
            words.append(lowered + _rest(edition, cell) + r"\fermata" * bar.fermata)
        else:
            words.append(skip(bar.length))
        texts[index] = f"{' '.join(words)} |{closing.get(index, '')}"
    return texts


def _rest(edition: Edition, cell: range) -> str:
    return f"R{duration(edition.bars[cell.start].length)}" + f"*{len(cell)}" * (len(cell) > 1)


def _recall(sign: Shorthand, rest: str, *, is_top: bool) -> Iterator[str]:
    """A recall is a multi-bar rest in disguise, so that its bars are counted."""
    yield rf"<>\{sign.dynamic}" * bool(sign.dynamic and is_top)
    width = shorthand_width(sign) - BAR_LINE
    yield rf'\recall {quoted(sign.text)} "{sign.length_text}" #{width:.0f} {rest}'


def _signatures(
    edition: Edition, part: PrintedPart, staff: Staff, index: int, shown: int | None
) -> Iterator[str]:
    """Yield what has changed since the last bar that was `shown`, or changes by a jump."""
    if staff.tuning or not part.keys:
        return
    measure, key = staff.measures[index], part.keys[index]
    if shown is None or measure.clef != staff.measures[shown].clef:
        yield rf'\clef "{measure.clef}"'
    elif edition.states_clef(index, staff):
        yield r"\set Staff.forceClef = ##t"
    if shown is None or key.fifths != part.keys[shown].fifths or edition.states_key(index, part):
        tonic = PitchName.on_line_of_fifths(key.fifths + 3 * (key.mode == "minor"))
        yield rf"\key {note_name(tonic)} \{key.mode}"
    if _ottava(part, staff, index) != (0 if shown is None else _ottava(part, staff, shown)):
        yield rf"\ottava #{_ottava(part, staff, index)}"


def _ottava(part: PrintedPart, staff: Staff, index: int) -> int:
    is_recalled = any(index in sign.bars for sign in part.shorthand if sign.kind == "recall")
    return 0 if is_recalled else staff.measures[index].ottava


def cue_texts(edition: Edition, part: PrintedPart) -> Mapping[int, str]:
    texts = {cell.start: skip(length_of(edition, cell)) for cell in cells_of(edition)}
    for cue in part.cues:
        events = [replace(event, hidden=False) for event in cue.voice.events]
        around = [None, *events, None]
        notes = (
            event_text(
                event, around[place], around[place + 2], Showing(), slash=not cue.has_pitches
            )
            for place, event in enumerate(events)
        )
        style = r"\cuePitches" if cue.has_pitches else r"\cueRhythm"
        label = rf"<>^\markup \small \italic {quoted(cue.label)}"
        texts[cue.bar] = f"{style} {label} {' '.join(notes)}"
    return texts


def figure_texts(edition: Edition, part: PrintedPart) -> Mapping[int, str]:
    """Return the brackets over the figures that are recalled by name."""
    starts = {figure.bars.start: figure.name for figure in part.figures}
    stops = {figure.bars.stop for figure in part.figures}
    texts = {}
    for cell in cells_of(edition):
        name = starts.get(cell.start)
        start = rf"\tweak text {quoted(name)} \startMeasureSpanner " if name else ""
        stop = r" \stopMeasureSpanner" * (cell.stop in stops)
        texts[cell.start] = start + skip(length_of(edition, cell)) + stop
    return texts
