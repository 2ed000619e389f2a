"""Decide what each document holds."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from mimt.music.transcription import Transcription
from mimt.notation.editions.additions.chords import symbols_in_every_bar, without_restatements
from mimt.notation.editions.additions.cues import with_cues
from mimt.notation.editions.additions.lyrics import singer_of, with_lyrics
from mimt.notation.editions.additions.rehearsal import marked_bars
from mimt.notation.editions.additions.strums import with_strums
from mimt.notation.editions.additions.tablature import with_staves
from mimt.notation.editions.chart import chart_part
from mimt.notation.editions.edition import Edition, EditionKind, PrintedPart
from mimt.notation.editions.folding.fold import Folding, fold
from mimt.notation.editions.folding.likeness import is_silent
from mimt.notation.editions.layout.lines import PHRASE_BARS
from mimt.notation.editions.layout.pages import (
    PART_PAGES,
    PART_SETTINGS,
    ROOMY_CHART,
    TAB_SETTINGS,
    TIGHT_CHART,
    Setting,
    fitted,
)
from mimt.notation.editions.options import EDITIONS, EditionOptions
from mimt.notation.editions.tune import leading_part, top_line
from mimt.notation.editions.verses import stack_verses
from mimt.notation.score import Score, ScorePart

WITH_CHORD_SYMBOLS = ("vocals", "guitar", "piano", "bass")
# A full score must get a system or two on a page, which has room for so many staves of one point.
SCORE_POINTS, SMALLEST_POINTS, STAVES_AT_ONE_POINT = 15, 9, 260

_FOLDINGS: dict[EditionKind, Folding] = {
    "part": Folding(1, bar_signs=True, returns=True, figures=True),
    "score": Folding(2, bar_signs=True),
    "band": Folding(2, bar_signs=True),
    "lead-sheet": Folding(2, returns=True, least_bar_width=20),
    "chart": Folding(4, shows_no_notes=True, least_bar_width=20),
}
_NEEDS = {"lead-sheet": "a tune with chords or words", "chart": "chords or sections"}


def editions_of(
    score: Score, transcription: Transcription, options: EditionOptions
) -> tuple[Edition, ...]:
    """Return the documents that are asked for, and that the music allows."""
    asked = EDITIONS if options.editions is None else options.editions
    names = [part.name for part in _chosen(score, options) if "parts" in asked]
    made: list[Edition | None] = [part_edition(score, transcription, options, n) for n in names]
    if "score" in asked and len(names) == 1:
        made += [replace(part, kind="score", name="score") for part in made if part]
    elif "score" in asked:
        made.append(score_edition(score, transcription, options))
    if "lead-sheet" in asked:
        made.append(lead_sheet_edition(score, transcription, options))
    if "chart" in asked:
        made.append(chart_edition(score, transcription, options))
    return tuple(filter(None, made))


def edition_warnings(editions: Collection[Edition], options: EditionOptions) -> list[str]:
    """Say why a document that was asked for by name is not among the editions."""
    made = {edition.kind for edition in editions}
    missing = [kind for kind in options.editions or () if kind in _NEEDS and kind not in made]
    return [f"no {kind.replace('-', ' ')} was made: it needs {_NEEDS[kind]}" for kind in missing]


def part_edition(
    score: Score, transcription: Transcription, options: EditionOptions, name: str
) -> Edition:
    """Return one player's own part."""
    (part,) = (_printed(part, score, transcription) for part in score.parts if part.name == name)
    part = with_strums(_without_chords_in_rests(part))
    whole = _unfolded("part", score, transcription, [part], heading=part.label)

    def folded(staves: str) -> tuple[Edition, Sequence[Setting]]:
        edition = replace(whole, name=name, parts=(with_staves(part, staves),))
        folding = _folding("part", options)
        folding = replace(folding, figures=folding.figures and not part.lyrics)
        settings = TAB_SETTINGS if edition.parts[0].is_tab_alone else PART_SETTINGS
        return with_cues(fold(edition, folding), score), settings

    has_tab = bool(part.staves[-1].tuning)
    choices = [options.staves] if options.staves else ["both", "tab"] if has_tab else ["both"]
    return _finished(map(folded, choices), PART_PAGES, options)


def score_edition(score: Score, transcription: Transcription, options: EditionOptions) -> Edition:
    """Return the full score: no tablature, and the chord symbols once, at the top."""
    if len(chosen := _chosen(score, options)) == 1:
        alone = part_edition(score, transcription, options, chosen[0].name)
        return replace(alone, kind="score", name="score")
    parts = [with_staves(_printed(part, score, transcription), "notes") for part in chosen]
    has_chords = any(part.symbols for part in parts)
    parts = [replace(part, symbols=(), legend=(), remark="") for part in parts]
    if has_chords:
        symbols = symbols_in_every_bar(transcription.chords, score, score.keys)
        parts[0] = replace(parts[0], symbols=symbols)
    return _of_several("score", score, transcription, options, parts)


def band_edition(score: Score, transcription: Transcription, options: EditionOptions) -> Edition:
    """Return every part with all that it has, for a program in which the work goes on."""
    parts = [_printed(part, score, transcription) for part in _chosen(score, options)]
    parts = [with_staves(part, options.staves or "both") for part in parts]
    return _of_several("band", score, transcription, options, parts)


def lead_sheet_edition(
    score: Score, transcription: Transcription, options: EditionOptions
) -> Edition | None:
    """Return the tune with its chords and words, if there is one and it has either."""
    leader = leading_part(score, transcription)
    if leader is None or not (transcription.chords or transcription.lyrics):
        return None
    shift = leader.instrument.transposition
    symbols = symbols_in_every_bar(transcription.chords, score, leader.keys, shift)
    part = with_lyrics(PrintedPart(**vars(top_line(leader))), score, transcription.lyrics)
    heading = "Lead sheet" + f" for {leader.label}" * bool(shift % 12)
    edition = _unfolded(
        "lead-sheet", score, transcription, [replace(part, symbols=symbols)], heading
    )
    stacks = options.repeats and options.for_paper
    edition, returns = stack_verses(edition) if stacks else (edition, [])
    folded = fold(edition, _folding("lead-sheet", options), returns)
    return _finished([(folded, PART_SETTINGS)], PART_PAGES, options)


def chart_edition(
    score: Score, transcription: Transcription, options: EditionOptions
) -> Edition | None:
    """Return the form and its chords on one page, if the piece has either."""
    if not transcription.chords and not transcription.sections:
        return None
    edition = _unfolded("chart", score, transcription, [chart_part(score, transcription)], "Chart")
    if transcription.key:
        key = str(score.keys[0]).replace("#", "♯").replace("b ", "♭ ")
        edition = replace(edition, remarks=(f"Key: {key}", *edition.remarks))
    folding = _folding("chart", options)
    choices = ((folding, ROOMY_CHART), (replace(folding, returns=True), TIGHT_CHART))
    return _finished(((fold(edition, way), settings) for way, settings in choices), 1, options)


def _chosen(score: Score, options: EditionOptions) -> list[ScorePart]:
    return [part for part in score.parts if not options.only or part.name in options.only]


def _folding(kind: EditionKind, options: EditionOptions) -> Folding:
    folding = _FOLDINGS[kind] if options.repeats else Folding()
    return folding if options.for_paper else replace(folding, returns=False, figures=False)


def _printed(part: ScorePart, score: Score, transcription: Transcription) -> PrintedPart:
    """Return the part with its words and its chords."""
    printed = PrintedPart(**vars(part))
    if part.keys and (part.written_for_another or part.instrument.family in WITH_CHORD_SYMBOLS):
        shift = part.instrument.transposition
        symbols = symbols_in_every_bar(transcription.chords, score, part.keys, shift)
        printed = replace(printed, symbols=symbols)
    if singer_of(score, transcription) is part:
        printed = with_lyrics(printed, score, transcription.lyrics)
    return printed


def _without_chords_in_rests(part: PrintedPart) -> PrintedPart:
    silent = {i for i in range(len(part.staves[0].measures)) if is_silent(part, i)}
    resting = {index for index in silent if index - 1 in silent or index + 1 in silent}
    return replace(part, symbols=tuple(s for s in part.symbols if s.bar not in resting))


def _unfolded(
    kind: EditionKind,
    score: Score,
    transcription: Transcription,
    parts: Sequence[PrintedPart],
    heading: str = "",
) -> Edition:
    own = [part.remark for part in parts if part.remark and len(parts) == 1]
    return Edition(
        kind=kind,
        name=kind,
        title=score.title,
        bars=marked_bars(score, transcription.sections),
        parts=tuple(parts),
        played=tuple(range(len(score.bars))),
        heading=heading,
        remarks=(*own, *_changes(score, is_pitched=any(part.keys for part in parts))),
        names_staves=len(parts) > 1,
        paper=score.paper,
    )


def _changes(score: Score, *, is_pitched: bool) -> Iterator[str]:
    """Say how the page differs from what was played."""
    if is_pitched and (semitones := abs(score.transpose)):
        direction = "up" if score.transpose > 0 else "down"
        yield f"Transposed {direction} {semitones} semitone{'s' * (semitones > 1)}"
    if score.simplify:
        yield f"Simplified (level {score.simplify})"


def _of_several(
    kind: EditionKind,
    score: Score,
    transcription: Transcription,
    options: EditionOptions,
    parts: Sequence[PrintedPart],
) -> Edition:
    staves = sum(len(part.staves) for part in parts)
    points = max(min(SCORE_POINTS, STAVES_AT_ONE_POINT // staves), SMALLEST_POINTS)
    edition = fold(_unfolded(kind, score, transcription, parts), _folding(kind, options))
    return _finished([(edition, [(points, PHRASE_BARS)])], 1, options)


def _finished(
    choices: Iterable[tuple[Edition, Sequence[Setting]]], pages: int, options: EditionOptions
) -> Edition:
    """Return the first of the folded editions that fits, with its lines and only new chords."""
    edition = fitted(choices, pages) if options.for_paper else next(iter(choices))[0]
    return replace(edition, parts=tuple(without_restatements(edition, p) for p in edition.parts))
