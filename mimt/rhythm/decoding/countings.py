"""List the ways to count a track in bars, with each witness's support for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mimt.music.signatures import Meter
from mimt.rhythm.decoding.bar_lines import (
    ODD_BAR,
    ODD_BAR_IF_FREE,
    flexible_lines,
    lines_with_odd_bars,
    regular_lines,
)
from mimt.rhythm.decoding.bar_odds import bar_gains, bar_odds
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.grid import SAME_SECONDS
from mimt.rhythm.decoding.levels import Track
from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices
from mimt.rhythm.features.note_table import snare_forces, snare_hits
from mimt.rhythm.witnesses.autoregression import bar_votes
from mimt.rhythm.witnesses.bilstm import METERS, STRIDE
from mimt.rhythm.witnesses.evidence import AR, BAND, BILSTM, PRIOR, Evidence, Supports

# Rough shares of printed music, in the order of METERS.
_SHARES = (0.07, 0.16, 0.62, 0.01, 0.005, 0.005, 0.07, 0.02, 0.04)
USUAL_METERS = dict(zip(METERS, _SHARES, strict=True))
# Seven beats faster than this are written as eighths.
_EIGHTHS_TEMPO = 175
# Drummers strike the snare on beats two and four, not one and three: at 50 BPM, this often.
_SNARES_PER_SECOND = 0.4
_LEAST_CHANCE = 0.01
# In units of a downbeat's log odds.
_METER_CHANGE = 11.0
# Each beat in another meter than the prevailing one costs this much.
_OTHER_METER = 0.1
# And this much for each unit of the BiLSTM's negative log probability of its meter there.
_DOUBT = 0.06


@dataclass(frozen=True, eq=False)
class Counting:
    """One reading of the piece. `lines` index the track's beats, and there is at least one."""

    track: Track
    meter: Meter
    lines: Indices
    supports: Supports


def countings(
    track: Track, evidence: Evidence, weights: Supports, meter: Meter | None = None
) -> Iterator[Counting]:
    """Yield every meter with its bar lines on every beat. A stated `meter` has no odd bars."""
    beats = track.beats
    meters = [meter] if meter else _meters_at(track.tempo)
    counts = {meter.beats_per_bar for meter in meters}
    votes = _ar_supports(beats, evidence, meters)
    odds, baselines = bar_odds(beats, evidence)
    gains = bar_gains(beats, evidence, weights)
    odd_bar = ODD_BAR_IF_FREE if track.is_free else ODD_BAR
    drawn = {
        count: regular_lines(gains, count) if meter else lines_with_odd_bars(gains, count, odd_bar)
        for count in counts
    }
    chances = np.exp(_meter_opinions(beats, evidence)).mean(axis=0)
    band = evidence.band(beats)
    band_chances = np.exp(band.meters).mean(axis=0)
    snare = _snare_shares(beats, evidence)
    for one in meters:
        count = one.beats_per_bar
        odd_bars = np.sum(np.diff(drawn[count]) != count)
        supports = {
            **track.supports,
            (BAND, "level"): float(np.log(band.level.mean() + _LEAST_CHANCE)),
            (PRIOR, "short bars"): -float(count == 2),
            # However long a song is, each odd bar that a reading needs counts against it.
            (PRIOR, "odd bars"): -float(np.log1p(odd_bars)),
            **votes[one],
        }
        if one in METERS:
            supports[BILSTM, "meter"] = float(np.log(chances[METERS.index(one)] + 1e-3))
            supports[BAND, "meter"] = float(np.log(band_chances[METERS.index(one)] + _LEAST_CHANCE))
            supports[PRIOR, "meter"] = float(np.log(USUAL_METERS[one]))
        # Every witness pays for the odd bars, or any meter could ape any other.
        slips = odd_bars * odd_bar
        for shift in range(count):
            lines = np.append(drawn[count][0] - count, drawn[count]) + shift
            lines = np.unique(lines[(lines >= 0) & (lines < len(beats))])
            bars = {
                (name, "bars"): float((own[lines].sum() - slips) / len(beats) + baselines[name])
                for name, own in odds.items()
            }
            if count == 4:
                first, second, third, fourth = (
                    snare.take(lines + n, mode="clip").sum() for n in range(4)
                )
                # A hint of a backbeat says little, and a plain one settles the beat level.
                backbeat = float(np.clip(2 * min(second, fourth) - first - third, -1, 1))
                bars[PRIOR, "backbeat"] = backbeat + backbeat**3
            if len(lines):
                lead_in = abs(beats[lines[0]] - evidence.notes["onset"][0])
                bars[PRIOR, "opening"] = float(evidence.is_whole and lead_in < SAME_SECONDS)
                yield Counting(track, one, lines, supports | bars)


def with_meter_changes(
    chosen: Counting, evidence: Evidence, weights: Supports
) -> tuple[Indices, list[Meter]]:
    """Return the bar lines and each bar's meter, allowing for changes that last."""
    beats, count = chosen.track.beats, chosen.meter.beats_per_bar
    # Two bars of 2/4 sound too much like one of 4/4 for a change between them to be believed.
    meters = {count: chosen.meter} | {
        meter.beats_per_bar: meter
        for meter in _meters_at(chosen.track.tempo)
        if meter.is_compound == chosen.meter.is_compound
        and {meter.beats_per_bar, count} != {2, 4}
        and meter != Meter(2, 4)
    }
    doubt = -_DOUBT * np.logaddexp(_meter_opinions(beats, evidence), -3)
    doubt *= (BILSTM, "meter") in weights
    costs = {n: doubt[:, METERS.index(m)] + _OTHER_METER * (n != count) for n, m in meters.items()}
    lines, counts = flexible_lines(
        bar_gains(beats, evidence, weights),
        costs,
        odd_bar=ODD_BAR_IF_FREE if chosen.track.is_free else ODD_BAR,
        change=_METER_CHANGE,
    )
    if len(set(counts)) == 1 or count not in counts:
        return chosen.lines, [chosen.meter] * len(chosen.lines)
    return lines, [meters[n] for n in counts]


def _ar_supports(
    beats: Array, evidence: Evidence, meters: Sequence[Meter]
) -> dict[Meter, Supports]:
    """Return how far each meter falls short of the AR model's favourite for these beats.

    Beats that cut across the true ones make strong patterns too, so no level may gain by them.
    """
    division = beat_division(evidence.volumes, beats)
    known = list(dict.fromkeys([*METERS, *meters]))
    counts = [meter.beats_per_bar for meter in known]
    slots = 3 if division.is_ternary else 4
    votes = bar_votes(evidence.volumes, evidence.shapes, beats, counts, slots, evidence.fit_ar)
    columns = {
        "meter": [votes.for_bar(count) for count in counts],
        "grouping": [votes.for_grouping(count) for count in counts],
        "division": [float(np.clip(division.compound, -1, 1)) * one.is_compound for one in known],
    }
    return {
        meter: {(AR, name): float(column[row] - max(column)) for name, column in columns.items()}
        for row, meter in enumerate(known)
    }


def _snare_shares(beats: Array, evidence: Evidence) -> Array:
    """Return the share of the snare's hits on each beat. A few stray hits add up to little."""
    expected = max(len(snare_hits(evidence.notes)), _SNARES_PER_SECOND * (beats[-1] - beats[0]))
    return snare_forces(evidence.notes, beats) / expected


def _meters_at(tempo: float) -> Sequence[Meter]:
    return [m for m in METERS if m != Meter(7, 4 if tempo > _EIGHTHS_TEMPO else 8)]


def _meter_opinions(beats: Array, evidence: Evidence) -> Array:
    opinions = evidence.curves[BILSTM].meters
    assert opinions is not None
    return opinions.take((beats * FRAME_RATE / STRIDE).astype(int), axis=0, mode="clip")
