"""Decode the bars of each repeat together. Every note keeps its own time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from mimt.form.bars import EARLY_BEATS, Array, Bars, Indices
from mimt.form.model import RepeatModel, Thresholds, repeat_model
from mimt.form.repeats.comparison import pair_features
from mimt.form.repeats.evidence import PartEvidence, evidence_for
from mimt.form.repeats.grouping import Repeat, comparable_bars, odds_of, repeats_among
from mimt.form.spectrogram import Spectrogram
from mimt.form.voting.ballots import Ballots, apart_where_sure, ballots_of
from mimt.form.voting.kit import with_own_crashes
from mimt.form.voting.placing import PartGrid
from mimt.form.voting.singers import MIN_SINGINGS, as_phrased
from mimt.form.voting.tally import tally
from mimt.form.voting.timekeeping import missed_strokes
from mimt.music.confidence import heard_confidence
from mimt.music.transcription import Note, Part, Transcription
from mimt.notes.network.activations import Activations

# A sure note keeps the time at which it was heard, and a doubtful one leans on its repeats' place.
_TRUST_POWER = 2
# Where a part follows the beats, a note that is further from its place than this was misheard.
_OWN_TIME_JITTERS = 0.75
# The judges have met only bands, and take a piano's bars for alike by their accompaniment. Where
# no drums cover the sound, it has at least this say.
_SOUND_WITHOUT_DRUMS = 0.5
_MIN_NOTE_SECONDS = 0.04
_UNHEARD_BEATS = 0.25  # the length of a note that no bar's draft has


def with_voting(
    draft: Transcription,
    activations: Activations,
    spectrogram: Spectrogram,
    model: RepeatModel | None = None,
) -> Transcription:
    """Return the transcription with its parts corrected by their own repeats."""
    if not (bars := Bars.of(draft)):
        return draft
    bars, model = bars.steadied(), model or repeat_model()
    band = [evidence_for(part, draft.parts, activations) for part in draft.parts]
    if all(each.texture == "tune" for each in band):
        return draft  # with nobody to keep time, the bars are only a guess
    thresholds = [model.thresholds[each.texture].for_part(each.part) for each in band]
    if not any(each.has_drummer for each in band):
        thresholds = [replace(t, sound=max(t.sound, _SOUND_WITHOUT_DRUMS)) for t in thresholds]
    repeats: list[list[Repeat]] = [[] for _ in band]
    for chosen in comparable_bars(bars):
        compared = pair_features(band, spectrogram, bars, chosen)
        for found, features, own in zip(repeats, compared, thresholds, strict=True):
            found += repeats_among(chosen, odds_of(features, model), own)
    parts = tuple(
        voted_part(evidence, bars, found, own)
        for evidence, found, own in zip(band, repeats, thresholds, strict=True)
    )
    return replace(draft, parts=parts, voted=parts != draft.parts)


def voted_part(
    evidence: PartEvidence, bars: Bars, repeats: Iterable[Repeat], thresholds: Thresholds
) -> Part:
    """A part whose every note would be outvoted stays as it was heard."""
    outvoted: set[int] = set()
    elected: list[Note] = []
    grid, is_sung = PartGrid.of(evidence, bars), evidence.part.family == "vocals"
    for repeat in repeats:
        if is_sung and len(repeat.bars) < MIN_SINGINGS:
            continue
        if not (ballots := ballots_of(evidence, bars, repeat.bars)):
            continue
        variants = repeat.variants[:, (ballots.places + EARLY_BEATS).astype(int)]
        variants = apart_where_sure(evidence, ballots, variants, thresholds.sure)
        is_shared = (variants[:, None] == variants).sum(axis=1) > 1
        rows, strokes, clues = ballots.covered.T
        outvoted.update(evidence.clues["note"][clues[is_shared[rows, strokes]]].tolist())
        elected += _elected(evidence, bars, grid, repeat.bars, ballots, variants, thresholds.note)
    kept = [note for index, note in enumerate(evidence.part.notes) if index not in outvoted]
    if is_sung:
        elected = list(as_phrased(elected, evidence.part.notes, 2 * evidence.jitter_seconds))
    kept += elected
    if evidence.texture == "drums":
        kept = with_own_crashes(kept, evidence.part.notes)
        kept += list(missed_strokes(kept, evidence, bars, thresholds.steady))
    notes = _playable(kept, is_line=evidence.texture in ("bass", "tune"))
    return replace(evidence.part, notes=notes) if notes else evidence.part


def _elected(
    evidence: PartEvidence,
    bars: Bars,
    grid: PartGrid,
    members: Indices,
    ballots: Ballots,
    variants: Indices,
    least: float,
) -> Iterator[Note]:
    """`variants` is (bar, stroke). Bars that agree in all of them are tallied once."""
    clues = evidence.clues[ballots.clues]
    drafts = np.where(ballots.clues >= 0, clues["note"], -1)
    notes = evidence.part.notes
    ends = np.array([*(note.offset for note in notes), np.nan])[drafts]
    ends = bars.beats_at(ends) - bars.lines[members, None, None]
    places = grid.placed(ballots.places, ballots.weights.max(axis=-1).mean(axis=0) ** 2)
    leeway = _OWN_TIME_JITTERS * evidence.jitter_seconds if grid.reach_beats else np.inf
    signatures, groups = np.unique(variants, axis=0, return_inverse=True)
    for group, signature in enumerate(signatures):
        voters, rows = variants == signature, np.flatnonzero(groups == group)
        shares = voters / voters.sum(axis=0)
        chosen = tally(evidence, ballots.weights, shares, ballots.pitches, least)
        for stroke, column in np.argwhere(chosen & (voters.sum(axis=0) > 1)[:, None]).tolist():
            weights = ballots.weights[:, stroke] * voters[:, stroke, None]
            place = float(places[stroke])
            in_drafts = (drafts[:, stroke] >= 0) & voters[:, stroke, None]
            if in_drafts[:, column].any():
                in_drafts &= np.arange(len(ballots.pitches)) == column
            end = _middle(ends[:, stroke][in_drafts], place + _UNHEARD_BEATS)
            velocity = round(_middle([notes[i].velocity for i in drafts[:, stroke][in_drafts]], 70))
            vote = heard_confidence(float(shares[:, stroke] @ weights[:, column]))
            times = bars.seconds_at(bars.lines[members[rows], None] + np.array([place, end]))
            for row, (onset, offset) in zip(rows.tolist(), times.tolist(), strict=True):
                cell = row, stroke, column
                trust = float(ballots.weights[cell]) ** _TRUST_POWER
                lag = trust * (float(clues["time"][cell]) - onset)
                onset = max(0.0, onset + min(max(lag, -leeway), leeway))
                own = notes[drafts[cell]] if drafts[cell] >= 0 else None
                yield Note(
                    onset,
                    max(offset, onset + _MIN_NOTE_SECONDS),
                    int(ballots.pitches[column]),
                    own.velocity if own else velocity,
                    max(vote, own.confidence) if own else vote,
                )


def _middle(values: Array | Sequence[float], otherwise: float) -> float:
    return float(median(values)) if len(values) else otherwise


def _playable(notes: list[Note], *, is_line: bool) -> tuple[Note, ...]:
    """End a note where its pitch, or a line's next note, begins. Two bars may claim one note."""
    playable: list[Note] = []
    following: dict[int, float] = {}
    later = latest = np.inf
    for note in sorted(notes, key=lambda note: (note.onset, note.pitch), reverse=True):
        if (limit := following.get(note.pitch, np.inf)) - note.onset < _MIN_NOTE_SECONDS:
            continue
        if latest - note.onset >= _MIN_NOTE_SECONDS:
            later = latest
        limit = min(limit, later) if is_line else limit
        playable.append(replace(note, offset=limit) if limit < note.offset else note)
        following[note.pitch] = latest = note.onset
    return tuple(playable[::-1])
