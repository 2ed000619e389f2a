"""Rolls of which a detector has caught only some strokes."""

from collections.abc import Iterator, Sequence

import numpy as np

from mimt.expression.marking import Finding
from mimt.expression.played.drumming import as_a_roll, bursts, is_rolled
from mimt.expression.pulse import beat_seconds
from mimt.expression.sound.partials import Partials
from mimt.music.transcription import Note

# So many strokes were caught, over so long a time, with no longer gap than this.
CAUGHT_STROKES, SECONDS, GAP_SECONDS = 5, (0.45, 8.0), 0.21
WIRES_HZ, FRAME_SECONDS = (900, 5000), 0.005
# The rates of strokes that are tried. A roll's is this many times as strong as any slower one.
RATES_HZ, DOMINANCE = np.arange(4.0, 26.0, 0.25), 1.2


def heard_rolls(
    notes: Sequence[Note], beats: Sequence[float], sound: Partials
) -> Iterator[Finding]:
    for run in bursts(notes, GAP_SECONDS):
        start, end = notes[run[0]].onset, notes[run[-1]].onset
        if len(run) < CAUGHT_STROKES or not SECONDS[0] <= end - start <= SECONDS[1]:
            continue
        times = np.arange(start + 0.03, end, FRAME_SECONDS)
        level = sound.bands(times, [WIRES_HZ])[:, 0]
        strength = np.abs(np.exp(2j * np.pi * RATES_HZ[:, None] * times) @ (level - level.mean()))
        beat = beat_seconds(beats, start)
        is_quick = np.array([is_rolled(1 / rate, beat) for rate in RATES_HZ])
        if strength[is_quick].max(initial=0) >= DOMINANCE * strength[~is_quick].max():
            yield as_a_roll(notes, run)
