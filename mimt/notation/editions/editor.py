"""Decide what each document holds."""

from collections.abc import Sequence
from dataclasses import replace

from mimt.music.transcription import Transcription
from mimt.notation.editions.edition import (
    ChordSymbol,
    Edition,
    EditionKind,
    PrintedBar,
    PrintedPart,
    Shorthand,
)
from mimt.notation.editions.options import EditionOptions
from mimt.notation.score import Score, ScorePart


def editions_of(
    score: Score, transcription: Transcription, options: EditionOptions
) -> tuple[Edition, ...]:
    """Return the documents that are asked for, and that the music allows."""
    parts = [part_edition(score, transcription, options, p.name) for p in _chosen(score, options)]
    return (*parts, score_edition(score, transcription, options))


def part_edition(
    score: Score, transcription: Transcription, options: EditionOptions, name: str
) -> Edition:
    """Return one player's own part."""
    (part,) = (_printed(part, is_alone=True) for part in score.parts if part.name == name)
    remarks = (part.remark,) if part.remark else ()
    return replace(_edition("part", score, [part]), name=name, heading=part.label, remarks=remarks)


def score_edition(score: Score, transcription: Transcription, options: EditionOptions) -> Edition:
    """Return the full score: no tablature, and the chord symbols once, at the top."""
    chosen = _chosen(score, options)
    if len(chosen) == 1:
        alone = part_edition(score, transcription, options, chosen[0].name)
        return replace(alone, kind="score", name="score")
    parts = [_printed(part, is_alone=False) for part in chosen]
    symbols = max((part.symbols for part in parts), key=len)
    parts = [
        replace(p, staves=tuple(s for s in p.staves if not s.tuning), symbols=() if n else symbols)
        for n, p in enumerate(parts)
    ]
    return replace(_edition("score", score, parts), names_staves=True)


def band_edition(score: Score, transcription: Transcription, options: EditionOptions) -> Edition:
    """Return every part with all that it has, for a program in which the work goes on."""
    chosen = _chosen(score, options)
    parts = [_printed(part, is_alone=len(chosen) == 1) for part in chosen]
    return replace(_edition("band", score, parts), names_staves=len(parts) > 1)


def _chosen(score: Score, options: EditionOptions) -> list[ScorePart]:
    return [part for part in score.parts if not options.only or part.name in options.only]


def _printed(part: ScorePart, *, is_alone: bool) -> PrintedPart:
    signs = [Shorthand("one-bar", run) for run in part.repeats]
    signs += [Shorthand("rest", run) for run in part.long_rests if is_alone]
    symbols = tuple(ChordSymbol(**vars(symbol)) for symbol in part.chords)
    return PrintedPart(**vars(part), symbols=symbols, shorthand=tuple(signs))


def _edition(kind: EditionKind, score: Score, parts: Sequence[PrintedPart]) -> Edition:
    return Edition(
        kind=kind,
        name=kind,
        title=score.title,
        bars=tuple(PrintedBar(**vars(bar)) for bar in score.bars),
        parts=tuple(parts),
        played=tuple(range(len(score.bars))),
        paper=score.paper,
    )
