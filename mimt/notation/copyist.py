"""The order of the copyist's work, from a transcription to a score."""

import re
from collections.abc import Sequence

from mimt.errors import NoMusicError
from mimt.music.instruments import instrument_of, score_order
from mimt.music.signatures import Key
from mimt.music.transcription import Part, Transcription
from mimt.notation.alike import written_alike
from mimt.notation.arranging.band import arrange
from mimt.notation.arranging.beginner import for_a_beginner
from mimt.notation.arranging.transposing import semitones_to_move, transposed_key
from mimt.notation.bars import bar_keys, timeline_of, trim_grid, write_bars
from mimt.notation.options import MAX_SIMPLIFY, NotationOptions
from mimt.notation.player import Player, count_notes
from mimt.notation.rhythm.grid import TickGrid, build_grid
from mimt.notation.rhythm.placed import Placed
from mimt.notation.rhythm.placing import place_notes
from mimt.notation.score import PitchName, Score, ScorePart
from mimt.notation.simplify import coarsen, drop_ornaments
from mimt.notation.spelling import fifths_of_interval, transpose_key
from mimt.notation.staves.drums import legend
from mimt.notation.staves.layout import Layout

# The longest name that fits in the margin of a full score's later systems.
SHORT_LABEL_LETTERS = 8
# A note this sure was played, so the user is told if it is not in the tablature.
CERTAIN = 0.99


def notate(transcription: Transcription, options: NotationOptions | None = None) -> Score:
    """Decide how the transcription is written. Parts without notes are left out."""
    options = options or NotationOptions()
    parts = [
        drop_ornaments(part, options.simplify)
        for part in sorted(transcription.parts, key=score_order)
        if part.notes
    ]
    if not parts:
        raise NoMusicError("there are no notes to write down")
    grid = build_grid(transcription)
    placed = place_notes(parts, grid, swing=transcription.swing)
    if transcription.voted:
        placed = [written_alike(p, notes, grid) for p, notes in zip(parts, placed, strict=True)]
    if options.simplify:
        placed = _simplified(parts, placed, transcription, grid, options.simplify)
    grid = trim_grid(grid, placed, transcription.sections)

    played_in = bar_keys(transcription, grid)
    semitones, warnings = semitones_to_move(_key_of(transcription), options)
    keys = tuple(transposed_key(key, semitones, options.transpose_to) for key in played_in)
    players, unmet = arrange(parts, placed, semitones, options)
    bars = write_bars(transcription, grid, keys)
    written = [_write_part(each, transcription, grid, keys, options.simplify) for each in players]
    warnings += [*unmet, *(warning for player in players for warning in player.warnings)]
    return Score(
        title=transcription.title,
        bars=bars,
        keys=keys,
        parts=tuple(written),
        timeline=timeline_of(grid, bars),
        paper=options.paper.lower(),
        transpose=semitones,
        simplify=options.simplify,
        warnings=(*warnings, *filter(None, map(_beyond_the_hand, written))),
    )


def _key_of(transcription: Transcription) -> str | None:
    return transcription.key or next((change.key for change in transcription.key_changes), None)


def _simplified(
    parts: Sequence[Part],
    placed: Sequence[Sequence[Placed]],
    transcription: Transcription,
    grid: TickGrid,
    level: int,
) -> list[list[Placed]]:
    keys = bar_keys(transcription, grid) if _key_of(transcription) else None
    simplified = []
    for part, notes in zip(parts, placed, strict=True):
        coarse = coarsen(notes, grid, level)
        if level == MAX_SIMPLIFY and part.family != "drums":
            coarse = for_a_beginner(coarse, grid, keys, instrument_of(part))
        simplified.append(coarse)
    return simplified


def _write_part(
    player: Player,
    transcription: Transcription,
    grid: TickGrid,
    concert_keys: Sequence[Key],
    simplify: int,
) -> ScorePart:
    instrument = player.instrument
    is_drums = instrument.family == "drums"
    keys = tuple(transpose_key(key, instrument.transposition) for key in concert_keys)
    staves = Layout(player, grid, keys, transcription.directions, simplify).staves()
    return ScorePart(
        player.part.name,
        *_labels(player),
        instrument,
        staves,
        keys=() if is_drums else keys,
        remark=", ".join(player.remarks),
        legend=legend(staves[0].drums) if is_drums else (),
        written_for_another=player.is_for_another,
    )


def _beyond_the_hand(part: ScorePart) -> str | None:
    """Return a warning if notes that were surely played are not in the tablature."""
    if not part.staves[-1].tuning:
        return None
    heads = (head for event in part.staves[0].events for head in event.heads)
    count = len({h.note for h in heads if h.small and h.note and h.note.confidence >= CERTAIN})
    text = f"no finger is free for {count_notes(count)}, written small and not in the tablature"
    return f"{part.name}: {text}" if count else None


def _labels(player: Player) -> tuple[str, str]:
    """Return the part's name in full and in short. A name of the user's own stays as it is."""
    instrument = player.instrument
    label = ("" if player.is_for_another else player.part.name.strip()) or instrument.name
    if re.sub(r"-\d+$", "", label) == instrument.name:
        label = label.replace("-", " ").title()
    short = label
    if len(label) > SHORT_LABEL_LETTERS:
        *first, last = label.split()
        short = f"{last[: SHORT_LABEL_LETTERS - 1]}."
        if first:
            short = " ".join(w if len(w) <= 4 else f"{w[:4]}." for w in (first[0], last))
    if instrument.transposition % 12:
        label += f" in {PitchName.on_line_of_fifths(-fifths_of_interval(instrument.transposition))}"
    return label, short
