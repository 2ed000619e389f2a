"""A picture of the notes as they were played: coloured by part, with the score's bar lines."""

import math

import numpy as np

from mimt.export.plot import TITLE_PIXELS, Axes, Canvas
from mimt.music.transcription import Transcription
from mimt.notation.score import Score

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#B8A800")
ROW_SECONDS, MAX_ROWS = 40.0, 12
# In pixels. A row includes the gap that holds its numbers.
WIDTH, ROW_HEIGHT, ROW_GAP, MARGIN, LEGEND_LINE = 1540, 400, 64, 70, 24
MAX_BAR_NUMBERS_PER_ROW, LABELS_PER_LINE = 24, 8
# Drums have lanes of their own, this many semitones below the lowest note.
DRUM_GAP = 3
# A drum's hit is as wide as this share of a row.
HIT_SHARE = 0.003
OPACITY = "D9"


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
    heights = np.linspace(1.4, 0.6, len(parts)).tolist()
    colours = [COLOURS[index % len(COLOURS)] for index in range(len(parts))]
    ticks = {pitch: f"C{pitch // 12 - 1}" for pitch in range(0, 128, 12)} if pitches else {}
    ticks = {pitch: name for pitch, name in ticks.items() if lowest - 2 <= pitch <= highest + 2}
    if lanes:
        ticks[round(sum(lanes.values()) / len(lanes))] = "Drums"

    legend = list(zip((part.label for part in score.parts), colours, strict=True))
    foot = MARGIN + ROW_HEIGHT * rows
    canvas = Canvas(WIDTH, foot + LEGEND_LINE * (1 + math.ceil(len(legend) / LABELS_PER_LINE)))
    canvas.text(WIDTH / 2, MARGIN / 3, score.title, "mm", TITLE_PIXELS)
    for row in range(rows):
        top = MARGIN + ROW_HEIGHT * row
        axes = Axes(
            canvas,
            (MARGIN, top, WIDTH - MARGIN // 3, top + ROW_HEIGHT - ROW_GAP),
            (start + length * row / rows, start + length * (row + 1) / rows),
            (min([lowest, *lanes.values()]) - 2, highest + 2),
        )
        axes.frame(ticks)
        _draw_bar_lines(axes, score)
        for part, height, colour in zip(parts, heights, colours, strict=True):
            for note in part.notes:
                if part.family == "drums":
                    end = note.onset + HIT_SHARE * length / rows
                    axes.bar(note.onset, end, lanes[note.pitch], 1, colour + OPACITY)
                else:
                    axes.bar(
                        note.onset,
                        note.offset,
                        note.pitch + score.transpose,
                        height,
                        colour + OPACITY,
                    )
    canvas.text(WIDTH / 2, foot - ROW_GAP / 3, "Seconds", "mm")
    for line, first in enumerate(range(0, len(legend), LABELS_PER_LINE)):
        canvas.legend(MARGIN, foot + LEGEND_LINE * (line + 0.5), legend[first:][:LABELS_PER_LINE])
    return canvas.png()


def _draw_bar_lines(axes: Axes, score: Score) -> None:
    times = score.timeline.seconds_at([bar.start for bar in score.bars])
    lines = zip(times, score.bars, strict=True)
    shown = [(t, bar.number) for t, bar in lines if bar.number and axes.xs[0] <= t < axes.xs[1]]
    every = len(shown) // MAX_BAR_NUMBERS_PER_ROW + 1
    for index, (time, number) in enumerate(shown):
        axes.upright(time, "" if index % every else str(number))
