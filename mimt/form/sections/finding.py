"""Cut a piece into sections where its sound or its repeats change, and label the returns."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, pairwise
from string import ascii_uppercase

import numpy as np
from scipy import ndimage

from mimt.form.bars import Array, Bars, Indices
from mimt.form.model import SectionModel, section_model
from mimt.form.repeats.grouping import MOST_BARS, clusters
from mimt.form.sections.likeness import beat_cues, likeness_of
from mimt.form.sections.names import with_names
from mimt.form.spectrogram import Spectrogram
from mimt.music.transcription import Section, Transcription

_MIN_BARS = 16  # fewer are a phrase or two
_PHRASE_BARS = 4
_LONGEST_BARS = 32
_RETURNS_HEEDED = 3
# In music that nowhere comes back, the best match of a phrase is no better than this.
_MIN_RETURN = 0.4


def with_sections(
    transcription: Transcription,
    spectrogram: Spectrogram | None = None,
    model: SectionModel | None = None,
) -> Transcription:
    """Add the sections, if the piece has a form and does not state one already."""
    bars = Bars.of(transcription)
    if transcription.sections or not bars or len(bars) < _MIN_BARS:
        return transcription
    spans: list[tuple[float, float]] = []
    groups: list[tuple[int, int]] = []
    for index, own in enumerate(np.array_split(range(len(bars)), -(-len(bars) // MOST_BARS))):
        stretch = Bars(bars.beats, bars.lines[own[0] : own[-1] + 2])
        cues = beat_cues(transcription.parts, spectrogram, stretch)
        for first, last, group in form_of(cues, stretch, model or section_model()):
            onset, offset = bars.beats[stretch.lines[[first, last]]].tolist()
            spans.append((onset, offset))
            groups.append((index, group))
    order = list(dict.fromkeys(groups))
    if len(order) < 2:
        return transcription
    onsets = [note.onset for part in transcription.parts for note in part.notes]
    # The page runs from the first section to the last, so these take in every note.
    spans[0], spans[-1] = (min(onsets), spans[0][1]), (spans[-1][0], max(spans[-1][1], *onsets))
    sections = [Section(*s, _label(order.index(g))) for s, g in zip(spans, groups, strict=True)]
    return replace(transcription, sections=with_names(sections, transcription.parts, spectrogram))


def form_of(
    cues: Mapping[str, Array], bars: Bars, model: SectionModel
) -> list[tuple[int, int, int]]:
    """Return each section's first bar, the bar after its last, and the number of its kind."""
    whole = [(0, len(bars), 0)]
    if not {"harmony", "drums"} & cues.keys():
        return whole
    lines, phrase = bars.lines - bars.lines[0], _PHRASE_BARS * int(np.median(bars.counts))
    likeness = likeness_of(cues, model.return_weights)
    sums = _diagonal_sums(likeness)
    ahead = _phrase_likeness(sums, lines, phrase)
    elsewhere = np.abs(lines[:, None] - np.arange(len(sums))) >= phrase
    usual_return = float(np.percentile((ahead * elsewhere).max(axis=1), 70))
    if usual_return < _MIN_RETURN:
        return whole
    behind = _phrase_likeness(sums, lines, -phrase)
    novelty = _standard(_contrast(likeness_of(cues, model.change_weights), lines, phrase))
    novelty += model.lag_weight * _standard(_new_lags(ahead, behind, usual_return))
    novelty = _shared_by_returns(
        novelty, ((ahead + behind) * elsewhere)[:, lines] / 2 / usual_return
    )
    cuts = _cuts(novelty, bars.beats[bars.lines], model)
    kinds = clusters(_section_likeness(sums, lines[cuts]) / usual_return, model.same_section)
    form: list[tuple[int, int, int]] = []
    for (first, last), kind in zip(pairwise(cuts), kinds.tolist(), strict=True):
        if form and form[-1][2] == kind and last - form[-1][0] <= _LONGEST_BARS:
            first = form.pop()[0]
        form.append((first, last, kind))
    return form


def _diagonal_sums(likeness: Array) -> Array:
    """With these, the likeness of any two equally long passages is one subtraction."""
    sums = np.zeros((len(likeness) + 1,) * 2, np.float32)
    for row, values in enumerate(likeness):
        sums[row + 1, 1:] = sums[row, :-1] + values
    return sums


def _phrase_likeness(sums: Array, lines: Indices, beats: int) -> Array:
    """Return (bar line, any beat): how alike the `beats` after them are, or those before."""
    last, rows, columns = len(sums) - 1, lines[:, None], np.arange(len(sums))
    if beats > 0:
        reach = np.minimum(beats, last - np.maximum(rows, columns))
    else:
        reach = -np.minimum(-beats, np.minimum(rows, columns))
    return (sums[rows + reach, columns + reach] - sums[rows, columns]) / beats


def _contrast(likeness: Array, lines: Indices, phrase: int) -> Array:
    """Foote's novelty: the phrase before each bar line against the phrase after it."""
    reach = np.arange(-phrase, phrase) + 0.5
    kernel = np.sign(reach) * np.exp(-((reach / phrase) ** 2))
    padded = np.pad(likeness, phrase, "symmetric")
    return np.array(
        [kernel @ padded[n : n + 2 * phrase, n : n + 2 * phrase] @ kernel for n in lines]
    )


def _new_lags(ahead: Array, behind: Array, usual_return: float) -> Array:
    """After Serrà et al.: at a boundary, repeats of what went before end, and others begin."""
    before, after = ((side / usual_return - 0.4).clip(0, 0.6) for side in (behind, ahead))
    return ((after - before) ** 2).sum(axis=1) / ((after**2 + before**2).sum(axis=1) + 0.2)


def _standard(novelty: Array) -> Array:
    """Return the peaks against their surroundings, in standard deviations."""
    peaks = novelty - ndimage.uniform_filter1d(novelty, 2 * _PHRASE_BARS + 1)
    return peaks / (peaks[2:-2].std() + 1e-9)


def _shared_by_returns(novelty: Array, likeness: Array) -> Array:
    """Let a bar line's returns have a say, so that a chorus is cut alike each time."""
    returns = np.argsort(-likeness, axis=1)[:, :_RETURNS_HEEDED]
    says = (2 * np.take_along_axis(likeness, returns, axis=1) - 1).clip(0, 1) / 2
    return (novelty + (says * novelty[returns]).sum(axis=1)) / (1 + says.sum(axis=1))


def _cuts(novelty: Array, seconds: Array, model: SectionModel) -> list[int]:
    """Return the bar lines that best trade novelty against sections of usual lengths."""
    count = len(novelty) - 1
    best, before = np.zeros(count + 1), np.zeros(count + 1, int)
    for last in range(1, count + 1):
        firsts = np.arange(max(0, last - _LONGEST_BARS), last)
        lengths = last - firsts
        # An intro may have a pickup, and an ending a last chord.
        is_free = (firsts == 0) | (last == count)
        oddness = np.where(
            is_free, 0.25, (lengths % 2 + (lengths % 4 > 0) + (lengths % 8 > 0) / 2) / 2
        )
        misfit = np.log2((seconds[last] - seconds[firsts]) / model.usual_seconds) ** 2
        costs = model.cut_cost + model.odd_cost * oddness + model.length_cost * misfit
        scores = np.where(lengths > 1, best[firsts] - costs, -np.inf)
        best[last], before[last] = scores.max() + novelty[last], firsts[scores.argmax()]
    cuts = [count]
    while cuts[-1]:
        cuts.append(int(before[cuts[-1]]))
    return cuts[::-1]


def _section_likeness(sums: Array, edges: Indices) -> Array:
    """Slide each section along each other one. Most of the shorter must lie within the longer."""
    likeness = np.ones((len(edges) - 1,) * 2)
    for one, other in combinations(range(len(likeness)), 2):
        (a, b), (c, d) = edges[one : one + 2], edges[other : other + 2]
        shorter, longer = sorted((b - a, d - c))
        lags = np.arange(c - b, d - a)
        starts, ends = np.maximum(a, c - lags), np.minimum(b, d - lags)
        totals = sums[ends, ends + lags] - sums[starts, starts + lags]
        means = totals / np.maximum(ends - starts, 0.8 * shorter) * (shorter / longer) ** 0.15
        likeness[one, other] = likeness[other, one] = means.max()
    return likeness


def _label(number: int) -> str:
    rounds, letter = divmod(number, len(ascii_uppercase))
    return (
        ascii_uppercase[letter] * (rounds + 1)
        if rounds < 2
        else f"{ascii_uppercase[letter]}{rounds}"
    )
