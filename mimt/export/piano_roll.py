"""A picture of the notes as they were played: coloured by part, with the score's bar lines."""

import io
import math
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mimt.export.text import printable
from mimt.music.transcription import Part, Transcription
from mimt.notation.score import Score

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#B8A800")
ROW_SECONDS, MAX_ROWS = 40.0, 12
WIDTH_INCHES, ROW_INCHES, DOTS_PER_INCH = 14.0, 3.6, 110
MAX_BAR_NUMBERS_PER_ROW = 24
# Every hit and every grace note must be wide enough to see: this share of a row.
MIN_WIDTH_SHARE = 0.0015
# Drums have lanes of their own, this many semitones below the lowest note.
DRUM_GAP = 3


def to_png(transcription: Transcription, score: Score) -> bytes:
    played = {part.name: part for part in transcription.parts}
    parts = [played[part.name] for part in score.parts]
    start = min(score.timeline.seconds[0], *(note.onset for p in parts for note in p.notes))
    length = score.timeline.seconds[-1] - start
    rows = min(math.ceil(length / ROW_SECONDS), MAX_ROWS)
    pitches = [n.pitch + score.transpose for p in parts if p.family != "drums" for n in p.notes]
    lowest, highest = min(pitches, default=0), max(pitches, default=-DRUM_GAP)
    drums = sorted({note.pitch for part in parts if part.family == "drums" for note in part.notes})
    lanes = {pitch: lowest - DRUM_GAP - len(drums) + lane for lane, pitch in enumerate(drums)}
    # Later parts are drawn thinner, so that a note which two parts double shows both colours.
    shapes = [
        _rectangles(part, lanes, score.transpose, (MIN_WIDTH_SHARE * length / rows, height))
        for part, height in zip(parts, np.linspace(1.4, 0.6, len(parts)), strict=True)
    ]
    colours = [COLOURS[index % len(COLOURS)] for index in range(len(parts))]
    ticks = {pitch: f"C{pitch // 12 - 1}" for pitch in range(0, 128, 12)} if pitches else {}
    ticks = {pitch: name for pitch, name in ticks.items() if lowest - 2 <= pitch <= highest + 2}
    if lanes:
        ticks[round(sum(lanes.values()) / len(lanes))] = "Drums"

    figure = Figure((WIDTH_INCHES, 0.8 + ROW_INCHES * rows), DOTS_PER_INCH, layout="constrained")
    for row, axes in enumerate(figure.subplots(rows, squeeze=False)[:, 0]):
        left, right = start + length * row / rows, start + length * (row + 1) / rows
        for corners, colour in zip(shapes, colours, strict=True):
            shown = corners[(corners[:, 0, 0] < right) & (corners[:, 1, 0] > left)]
            axes.add_collection(
                PolyCollection(list(shown), fc=colour, ec="white", lw=0.3, alpha=0.85, zorder=2)
            )
        _draw_bar_lines(axes, score, left, right)
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.grid(axis="y", color="0.92")
        axes.set(xlim=(left, right), ylim=(min([lowest, *lanes.values()]) - 2, highest + 2))
    axes.set_xlabel("Seconds")
    figure.suptitle(printable(score.title), parse_math=False)
    labels = [f" {printable(part.label)}" for part in score.parts]
    handles = [Patch(color=colour) for colour in colours]
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=8, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)

    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(picture, format="png")
    return picture.getvalue()


def _rectangles(
    part: Part, lanes: dict[int, int], transpose: int, least: tuple[float, float]
) -> np.ndarray:
    """Return each note's corners. `least` is the width and the height of the shortest."""
    narrowest, half = least[0], least[1] / 2
    corners = []
    for note in part.notes:
        is_hit = part.family == "drums"
        y = lanes[note.pitch] if is_hit else note.pitch + transpose
        x, end = note.onset, max(note.onset + narrowest, note.onset if is_hit else note.offset)
        corners.append([(x, y - half), (end, y - half), (end, y + half), (x, y + half)])
    return np.array(corners)


def _draw_bar_lines(axes: Axes, score: Score, left: float, right: float) -> None:
    times = score.timeline.seconds_at([bar.start for bar in score.bars])
    shown = [(t, bar.number) for t, bar in zip(times, score.bars, strict=True) if left <= t < right]
    lines = [time for time, number in shown if number]
    axes.vlines(lines, 0, 1, transform=axes.get_xaxis_transform(), color="0.7", lw=0.6, zorder=1)
    numbered = [item for item in shown if item[1]][:: len(shown) // MAX_BAR_NUMBERS_PER_ROW + 1]
    top = axes.secondary_xaxis("top")
    top.set_ticks([time for time, _ in numbered], [str(number) for _, number in numbered])
