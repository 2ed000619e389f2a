"""What a player feels in a whole song: clean bars, the tune, the words, the form and the riffs."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import combinations, pairwise, product
from statistics import fmean, harmonic_mean

import numpy as np
from mir_eval.onset import f_measure as onset_f_measure

from mimt.evaluation.figures.means import Figures, f_measure
from mimt.evaluation.figures.notes import Notes, drum_hits, matches
from mimt.evaluation.labels import LabelledNote, Labels

_CLEAN_SECONDS, _TUNE_SECONDS, _WORD_SECONDS = 0.07, 0.1, 0.3
_CHART_DELAYS = np.linspace(-0.1, 0.1, 11)  # a karaoke chart is early or late as a whole
_MIN_LINE_WORDS, _MIN_LINES = 3, 3
_RETURN_SECONDS = 20  # a line that comes again sooner is still in the same section
_STROKE_SECONDS = 0.04
_SLOTS = 16  # to a bar of four beats


def song_figures(truth: Labels, estimate: Labels) -> Figures:
    figures: Figures = {}
    for family in ("drums", "bass", "guitar") if truth.downbeats else ():
        if family in truth.annotated:
            true, found = (_of_family(side.notes, family) for side in (truth, estimate))
            figures[f"clean_{family}"] = clean_bars(true, found, truth.downbeats)
    if truth.tune:
        figures["tune"] = _tune(truth.tune, _of_family(estimate.notes, "vocals"))
    if truth.words:
        figures |= _words(truth, estimate)
        if (form := form_figure(truth, estimate)) is not None:
            figures["form"] = form
    guitar = sorted(_of_family(estimate.notes, "guitar"))
    if truth.alike and truth.apart and truth.tempo and truth.downbeats:
        figures["riffs"] = _riffs(truth, guitar, truth.downbeats[0], 4 * 60 / truth.tempo)
    if truth.strokes:
        figures["strokes"] = _strokes(truth.strokes, guitar)
    return figures


def clean_bars(true: Notes, found: Notes, downbeats: Sequence[float]) -> float:
    """Of the whole bars in which either has a note, the share in which they agree."""
    pairs = np.array(matches(true, found, seconds=_CLEAN_SECONDS), int).reshape(-1, 2)
    bars = [
        np.searchsorted(downbeats, [n.onset + _CLEAN_SECONDS for n in side])
        for side in (true, found)
    ]
    used = set(np.concatenate(bars)) - {0, len(downbeats)}
    faulty = {bar for side, own in enumerate(bars) for bar in np.delete(own, pairs[:, side])}
    return len(used - faulty) / len(used) if used else 1.0


def form_figure(truth: Labels, estimate: Labels) -> float | None:
    """Returning lines should share a label, and lines sung once have others. None without both."""
    lines = [truth.words[a:b] for a, b in pairwise([*truth.lines, len(truth.words)])]
    lines = [line for line in lines if len(line) >= _MIN_LINE_WORDS]
    texts = [[_bare(text) for *_, text in line] for line in lines]
    middles = [(line[0][0] + line[-1][1]) / 2 for line in lines]
    labels = [
        next((label for start, end, label in estimate.sections if start <= time < end), None)
        for time in middles
    ]
    returns, once = [], set(range(len(lines)))
    for i, j in combinations(range(len(lines)), 2):
        if SequenceMatcher(None, texts[i], texts[j]).ratio() > 0.5:
            once -= {i, j}
        if texts[i] == texts[j] and middles[j] - middles[i] > _RETURN_SECONDS:
            returns.append((i, j))
    if min(len(returns), len(once)) < _MIN_LINES:
        return None
    refrain = set(np.ravel(returns))
    return _both(
        (labels[i] is not None and labels[i] == labels[j] for i, j in returns),
        (labels[i] != labels[j] for i, j in product(refrain, once)),
    )


def _of_family(notes: Notes, family: str) -> Notes:
    return drum_hits(notes) if family == "drums" else [n for n in notes if n.family == family]


def _tune(chart: Sequence[tuple[float, float, int]], sung: Notes) -> float:
    classes = [note._replace(pitch=note.pitch % 12) for note in sung]
    found = 0
    for delay in _CHART_DELAYS:
        true = [LabelledNote(a + delay, b + delay, pitch % 12, "vocals") for a, b, pitch in chart]
        found = max(found, len(matches(true, classes, seconds=_TUNE_SECONDS)))
    return f_measure(found, len(chart), len(sung))


def _words(truth: Labels, estimate: Labels) -> Figures:
    true, heard = (
        [(bare, onset) for onset, _, text in side.words if (bare := _bare(text))]
        for side in (truth, estimate)
    )
    onsets = defaultdict(list)
    for text, onset in heard:
        onsets[text].append(onset)
    timed = sum(
        any(abs(onset - at) <= _WORD_SECONDS for at in onsets[text]) for text, onset in true
    )
    errors = _word_errors([text for text, _ in true], [text for text, _ in heard])
    return {
        "words": max(0.0, 1 - errors / max(1, len(true))),
        "timed": f_measure(timed, len(true), len(heard)),
    }


def _word_errors(true: Sequence[str], heard: Sequence[str]) -> int:
    """Levenshtein's distance, a row at a time."""
    words, steps = np.array(heard, str), np.arange(len(heard) + 1)
    row = steps
    for word in true:
        row = np.append(row[0] + 1, np.minimum(row[1:] + 1, row[:-1] + (words != word)))
        row = np.minimum.accumulate(row - steps) + steps
    return int(row[-1])


def _bare(word: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", word).casefold()))


def _riffs(truth: Labels, guitar: Notes, start: float, bar_seconds: float) -> float:
    written = defaultdict(set)
    for note in guitar:
        bar, slot = divmod(round((note.onset - start) / bar_seconds * _SLOTS), _SLOTS)
        written[bar].add((slot, note.pitch))
    return _both(
        (bool(written[a]) and written[a] == written[b] for a, b in truth.alike),
        (written[a] != written[b] for a, b in truth.apart),
    )


def _strokes(true: Sequence[float], guitar: Notes) -> float:
    strokes: list[float] = []
    for note in guitar:
        if not strokes or note.onset - strokes[-1] > _STROKE_SECONDS:
            strokes.append(note.onset)
    return float(onset_f_measure(np.sort(true), np.array(strokes))[0]) if strokes else 0.0


def _both(first: Iterable[bool], second: Iterable[bool]) -> float:
    return float(harmonic_mean([fmean(first), fmean(second)]))
