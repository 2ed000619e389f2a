"""Decide which instruments play in the piece as a whole, and then whose each note is."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mimt.music.transcription import Family
from mimt.notes.decoding.strays import beyond_the_singer, stray_groups
from mimt.notes.network.constants import DecoderConstants
from mimt.notes.network.envelopes import LOWEST_PITCH, PITCHES
from mimt.notes.network.heads import FAMILIES, GROUPS, VOCALS, group_of

Votes = NDArray[np.float64]  # a row for each note, and a column for each instrument

# A riff stays with one player: each note heeds those within about this much time and pitch.
_PHRASE_SECONDS, _PHRASE_SEMITONES = 3.0, 3.0

_PASSAGE_SECONDS = 30.0
_MIN_PASSAGES_SHARE = 0.12
_RULED_OUT_WEIGHT = 0.1
_NAMED_ODDS = 6.0  # how much likelier an instrument is once the user has named it

_GROUP_OF_FAMILY = np.array([group_of(family) for family in FAMILIES])
_OTHER = GROUPS.index("other")


def share_out(
    notes: NDArray[np.void], named: Collection[Family], constants: DecoderConstants
) -> dict[Family, NDArray[np.bool_]]:
    """Return which notes each playing family has. Every note goes to at least one."""
    raw = notes["families"].astype(float) + 1e-4
    odds = [
        family in named or (group_of(family) == _OTHER and "other" in named) for family in FAMILIES
    ]
    votes = _as_shares(raw * np.where(odds, _NAMED_ODDS, 1))
    by_group = votes @ (_GROUP_OF_FAMILY[:, None] == np.arange(len(GROUPS)))
    is_named = np.isin(range(len(GROUPS)), [group_of(family) for family in named])
    playing = _with_named(_playing(by_group, notes, constants), is_named)
    claims = _by_phrase(by_group, notes, constants.phrase_weight) * playing
    playing &= is_named | ~stray_groups(notes, votes, claims.argmax(axis=1))
    claims *= playing
    if playing.sum() > 1:
        too_high = beyond_the_singer(notes, claims.argmax(axis=1))
        claims[too_high, VOCALS] = raw[too_high, VOCALS] = 0
    winners = claims.argmax(axis=1)
    shares: dict[Family, NDArray[np.bool_]] = {
        FAMILIES[group]: (winners == group) | (raw[:, group] > constants.unison_vote)
        for group in range(_OTHER)
        if playing[group]
    }
    if (is_other := winners == _OTHER).any():
        for family, own in _other_families(
            votes[is_other, _OTHER:], notes[is_other], named, constants
        ).items():
            shares[family] = is_other.copy()
            shares[family][is_other] = own
    return {family: own for family, own in shares.items() if own.any()}


def _other_families(
    votes: Votes, notes: NDArray[np.void], named: Collection[Family], constants: DecoderConstants
) -> dict[Family, NDArray[np.bool_]]:
    votes, families = _as_shares(votes), FAMILIES[_OTHER:]
    are_sure = _are_sure(votes, notes, constants.min_purity_to_name, constants)
    playing = _with_named(are_sure, np.isin(families, list(named)))
    if "other" in named or not playing.any():
        return {"other": np.ones(len(notes), bool)}
    winners = (_by_phrase(votes, notes, constants.phrase_weight) * playing).argmax(axis=1)
    return {family: winners == index for index, family in enumerate(families)}


def _with_named(playing: NDArray[np.bool_], is_named: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A soloist who was mistaken for another stays whole, to be renamed, and is not split."""
    return playing if playing.sum() == is_named.sum() == 1 else playing | is_named


def _playing(
    votes: Votes, notes: NDArray[np.void], constants: DecoderConstants
) -> NDArray[np.bool_]:
    """Rule out the weakest doubtful instrument, pass its votes on, and look again.

    So a line that is half taken for a voice and half for a flute still gets one of them.
    """
    playing = np.ones(votes.shape[1], bool)
    while playing.sum() > 1:
        shares = _as_shares(votes * np.where(playing, 1, _RULED_OUT_WEIGHT))
        doubtful = np.flatnonzero(
            playing & ~_are_sure(shares, notes, constants.min_purity, constants)
        )
        if not len(doubtful):
            break
        playing[doubtful[(notes["confidence"] @ shares[:, doubtful] ** 2).argmin()]] = False
    return playing


def _are_sure(
    votes: Votes, notes: NDArray[np.void], purity: float, constants: DecoderConstants
) -> NDArray[np.bool_]:
    """Judge passage by passage, so that a solo in a long song still gets its part."""
    times, span = notes["time"], notes["time"][-1] - notes["time"][0]
    count = 1 + max(0, round(3 * (span / _PASSAGE_SECONDS - 1)))
    length = span if count == 1 else _PASSAGE_SECONDS
    verdicts = []
    for start in np.linspace(times[0], times[-1] - length, count):
        inside = (times >= start - 1e-6) & (times <= start + length + 1e-6)
        if inside.any():
            confidence = notes["confidence"][inside]
            sure = confidence @ (2 * votes[inside] - 1).clip(0) ** 2
            enough = max(constants.min_sure_notes, constants.min_sure_share * confidence.sum())
            verdicts.append((sure >= enough) & (sure >= purity * (confidence @ votes[inside])))
    return np.mean(verdicts, axis=0) >= _MIN_PASSAGES_SHARE


def _by_phrase(votes: Votes, notes: NDArray[np.void], weight: float) -> Votes:
    place = notes["time"].astype(int), notes["pitch"] - LOWEST_PITCH
    grid = np.zeros((place[0].max() + 1, PITCHES, votes.shape[1]), np.float32)
    np.add.at(grid, place, votes * notes["confidence"][:, None])
    around = ndimage.gaussian_filter(grid, (_PHRASE_SECONDS, _PHRASE_SEMITONES, 0))[place]
    return votes * (_as_shares(around) + 0.05) ** weight


def _as_shares(votes: Votes) -> Votes:
    return votes / votes.sum(axis=1, keepdims=True)
