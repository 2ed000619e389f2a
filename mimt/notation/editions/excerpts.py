"""Some of an edition's bars, as an edition."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mimt.notation.editions.edition import Edition, Lyric, PrintedPart, Shorthand


def with_bars(edition: Edition, kept: Sequence[int]) -> Edition:
    """Return the edition with only these bars and what stands in them, but for its shorthand."""
    place = {index: new for new, index in enumerate(kept)}

    def moved(lyric: Lyric) -> Lyric:
        held = lyric.held_to
        stays = held and place.get(held[0]) == place[lyric.bar] + held[0] - lyric.bar
        held = (place[held[0]], held[1]) if held and stays else None
        return replace(lyric, bar=place[lyric.bar], held_to=held)

    def cut(part: PrintedPart) -> PrintedPart:
        return replace(
            part,
            staves=tuple(
                replace(staff, measures=tuple(staff.measures[index] for index in kept))
                for staff in part.staves
            ),
            keys=tuple(part.keys[index] for index in kept if part.keys),
            slashes=tuple(part.slashes[index] for index in kept if part.slashes),
            symbols=tuple(replace(s, bar=place[s.bar]) for s in part.symbols if s.bar in place),
            shapes=tuple(replace(s, bar=place[s.bar]) for s in part.shapes if s.bar in place),
            lyrics=tuple(moved(lyric) for lyric in part.lyrics if lyric.bar in place),
            cues=tuple(replace(c, bar=place[c.bar]) for c in part.cues if c.bar in place),
            shorthand=(),
            figures=(),
        )

    return replace(
        edition,
        bars=tuple(edition.bars[index] for index in kept),
        parts=tuple(map(cut, edition.parts)),
        played=tuple(place[index] for index in edition.played if index in place),
    )


def excerpt(edition: Edition, bars: range) -> Edition:
    """Return these printed bars. Repeat signs for a bar that is left out become notes again."""
    cut = with_bars(edition, bars)

    def shifted(run: range) -> range:
        return range(run.start - bars.start, run.stop - bars.start)

    def clipped(run: range) -> range:
        return shifted(range(max(run.start, bars.start), min(run.stop, bars.stop)))

    def signs(part: PrintedPart) -> Iterator[Shorthand]:
        for sign in part.shorthand:
            run = clipped(sign.bars)
            if sign.period:
                run = range(max(run.start, sign.period), run.stop)
                if run := run[: len(run) - len(run) % sign.period]:
                    yield replace(sign, bars=run)
            elif len(run) > 1 and (sign.kind == "rest" or len(run) == len(sign.bars)):
                yield replace(sign, bars=run, source=shifted(sign.source) or range(0))

    parts = (
        replace(
            part,
            shorthand=tuple(signs(whole)),
            figures=tuple(replace(f, bars=run) for f in whole.figures if (run := clipped(f.bars))),
        )
        for whole, part in zip(edition.parts, cut.parts, strict=True)
    )
    return replace(cut, parts=tuple(parts))
