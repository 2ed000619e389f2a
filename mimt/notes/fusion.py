"""Join what the detector hears in a mix with what it hears in each stem."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mimt.audio.recording import Recording
from mimt.notes.decoding.parts import parts_of
from mimt.notes.network.activations import Activations
from mimt.notes.network.blocks import HIT, Network, Values
from mimt.notes.network.heads import FAMILIES, GROUPS, group_of
from mimt.notes.network.inference import activations_of
from mimt.notes.network.shares import are_a_whole_band
from mimt.notes.settings import Request
from mimt.separation.stem_files import ACCOMPANIMENT, OTHER
from mimt.separation.stems import OWN_STEMS, Stems

_SAME_NOTE_SECONDS = 0.05
# A stem this far below the mix holds only what leaked into it; from the second level up, a player.
_PLAYING_DB = (-30, -20)
# The same for a note, against the stem in which it is loudest.
_OWN_NOTE_DB = (-12, -4)
_HEARD = 0.3
# A name multiplies its instrument's odds by up to e to this power. The floor lets a trusted name
# win even where the detector would never have guessed.
_NAME_EVIDENCE, _NAME_FLOOR = 5.0, 0.03
_IN_GROUP = np.equal.outer([group_of(family) for family in FAMILIES], range(len(GROUPS)))


@dataclass(frozen=True, eq=False)
class StemActivations:
    """`playing` says for each second, from 0 to 1, whether the stem holds more than leakage."""

    activations: Activations
    playing: Values


def with_stems(
    mix: Activations, recording: Recording, network: Network, request: Request
) -> Activations:
    """Listen to the stems that count and are not silent, and return one set of activations."""
    stems, progress = request.stems, request.progress
    if not isinstance(stems, Stems):
        return mix
    counted = [name for name, weight in stems.weights.items() if weight]
    if network.hears_stems and stems.name != OWN_STEMS and are_a_whole_band(stems):
        return mix  # it has read them beside the mix, and they are too leaky to read alone
    # A soloist can only be spoilt by separating.
    if not counted or (stems.name != OWN_STEMS and len(parts_of(mix)) < 2):
        return mix
    heard = {}
    for index, name in enumerate(counted):

        def share(_: str, done: float, before: int = index) -> None:
            progress("notes of the stems", (before + done) / len(counted))

        playing = playing_in(stems[name], recording)
        if playing.any():
            heard[name] = StemActivations(
                activations_of(stems[name], network, request.tuning, share), playing
            )
    progress("notes of the stems", 1)
    return combined(mix, heard, stems.weights)


def playing_in(stem: Recording, mix: Recording) -> Values:
    count = max(1, round(mix.seconds))
    own, whole = (
        np.array([np.dot(s, s) / max(1, len(s)) for s in np.array_split(sound.samples, count)])
        for sound in (stem, mix)
    )
    decibels = 10 * np.log10(own / (whole + 0.01 * whole.mean()) + 1e-12)
    return np.interp(decibels, _PLAYING_DB, (0, 1)).astype(np.float32)


def combined(
    mix: Activations, stems: Mapping[str, StemActivations], weights: Mapping[str, float]
) -> Activations:
    """`weights` has every stem. One that is not in `stems` is silent, or has no weight."""
    pitched = {name: stem for name, stem in stems.items() if name != "drums"}
    table = _side_by_side([mix, *(stem.activations for stem in pitched.values())])
    by_family = _weights_by_family(table, weights)
    return replace(
        mix,
        candidates=_candidates(table, pitched, weights, by_family),
        sustains=_sustains(mix, pitched, weights, by_family @ _IN_GROUP / _IN_GROUP.sum(axis=0)),
        drums=_drums(mix, stems, weights),
    )


def _side_by_side(sources: list[Activations]) -> NDArray[np.void]:
    """Return a row for each note, with each source's candidate for it, or zeros."""
    found = np.concatenate([activations.candidates for activations in sources])
    columns = np.repeat(
        range(len(sources)), [len(activations.candidates) for activations in sources]
    )
    order = np.lexsort((found["time"], found["pitch"]))
    found, columns = found[order], columns[order]
    rows, first = np.zeros(len(found), int), (-1, 0.0)
    places = zip(found["pitch"].tolist(), found["time"].tolist(), strict=True)
    for index, (pitch, time) in enumerate(places):
        if pitch != first[0] or time - first[1] > _SAME_NOTE_SECONDS:
            rows[index], first = 1, (pitch, time)
    table = np.zeros((rows.sum(), len(sources)), found.dtype)
    surest_last = found["confidence"].argsort()
    table[(rows.cumsum() - 1)[surest_last], columns[surest_last]] = found[surest_last]
    return table


def _weights_by_family(table: NDArray[np.void], weights: Mapping[str, float]) -> Values:
    """Return how far the stems can overrule the mix on each family.

    A family with no stem of its own may be another's misheard, or one whose track was left out.
    It is the first if the stems have most of its notes.
    """
    rest = weights.get(OTHER, weights.get(ACCOMPANIMENT))
    if rest is None:
        votes = table["families"][:, 0] * (table["confidence"][:, :1] > _HEARD)
        is_found = (table["confidence"][:, 1:] > _HEARD).any(axis=1)
        unnamed = (is_found @ votes >= 0.5 * votes.sum(axis=0)) * min(weights.values())
    else:
        unnamed = np.full(len(FAMILIES), rest)
    return np.array([weights.get(f, w) for f, w in zip(FAMILIES, unnamed, strict=True)], "f")


def _candidates(
    table: NDArray[np.void],
    stems: Mapping[str, StemActivations],
    weights: Mapping[str, float],
    by_family: Values,
) -> NDArray[np.void]:
    """Each note has the say of the mix, and of the one stem that has the best claim to it."""
    rows, says = np.arange(len(table)), table["confidence"].copy()
    says[:, 0] *= 1 - _as_shares(table["families"][:, 0]) @ by_family
    loudest = np.where(says > _HEARD, table["loudness"], -999)[:, 1:].max(axis=1, initial=-999)
    votes, unisons = table["families"].copy(), np.zeros((len(table), len(FAMILIES)), np.float32)
    for column, (name, stem) in enumerate(stems.items(), 1):
        own = table[:, column]
        says[:, column] *= np.interp(own["loudness"] - loudest, _OWN_NOTE_DB, (0, 1))
        says[:, column] *= _at(own["time"], stem) * weights[name]
        votes[:, column] = _named(own["families"], name, weights)
        if name in FAMILIES:  # a second player must be loud, and sound like the name
            family = FAMILIES.index(name)
            unisons[:, family] = says[:, column] * own["families"][:, family]
    if stems:
        best = 1 + says[:, 1:].argmax(axis=1)
        says[:, 1:] *= np.arange(1, 1 + len(stems)) == best[:, None]
    notes, shares = table[rows, says.argmax(axis=1)], _as_shares(says, 0)
    notes["confidence"] = says.sum(axis=1).clip(max=1)
    notes["time"] = (table["time"] * shares).sum(axis=1)
    notes["families"] = np.maximum(unisons, (votes * shares[..., None]).sum(axis=1))
    notes = notes[notes["confidence"] > 0.01]
    return notes[np.lexsort((notes["pitch"], notes["time"]))]


def _named(votes: Values, name: str, weights: Mapping[str, float]) -> Values:
    """Favour the stem's own instrument; in a stem for the rest, those that have no stem."""
    odds = np.exp(_NAME_EVIDENCE * weights[name])
    if name in FAMILIES:
        return _as_shares(np.where(np.equal(FAMILIES, name), (votes + _NAME_FLOOR) * odds, votes))
    return _as_shares(np.where(np.isin(FAMILIES, list(weights)), votes / odds, votes))


def _sustains(
    mix: Activations,
    stems: Mapping[str, StemActivations],
    weights: Mapping[str, float],
    by_group: Values,
) -> NDArray[np.uint8]:
    sustains = np.empty_like(mix.sustains)
    frames = sustains.shape[-1]
    times = np.arange(frames) * mix.frame_seconds
    says = {name: weights[name] * _at(times, stem) for name, stem in stems.items()}
    for pitch in range(sustains.shape[1]):  # all at once, an hour would take a gigabyte
        whole = mix.sustains[:, pitch].astype(np.float32)
        whole[-1] *= 1 - _as_shares(whole[:-1].T) @ by_group
        whole[:-1] *= 1 - by_group[:, None]
        apart = np.zeros_like(whole)
        for name, stem in stems.items():
            own = _fitted(stem.activations.sustains[:, pitch].T, frames).T * says[name]
            if name in FAMILIES:
                own[:-1] = own[-1] * (np.arange(len(GROUPS)) == group_of(name))[:, None]
            apart = np.maximum(apart, own)
        sustains[:, pitch] = (whole + apart).clip(max=np.iinfo(np.uint8).max)
    return sustains


def _drums(
    mix: Activations, stems: Mapping[str, StemActivations], weights: Mapping[str, float]
) -> Values:
    name = "drums" if "drums" in weights else ACCOMPANIMENT
    weight, steps = weights.get(name, 0), len(mix.drums)
    drums = mix.drums.copy()
    drums[..., HIT] *= 1 - weight
    if stem := stems.get(name):
        own = _fitted(stem.activations.drums, steps)
        playing = _at(np.linspace(0, mix.seconds, steps), stem)[:, None]
        drums[..., HIT] += weight * playing * own[..., HIT]
        drums[..., HIT + 1 :] += weight * (own - drums)[..., HIT + 1 :]
    return drums


def _at(times: NDArray[np.floating], stem: StemActivations) -> NDArray[np.float64]:
    """A note may begin at the very end of a second in which its player is otherwise silent."""
    seconds = np.linspace(0, stem.activations.seconds, len(stem.playing), endpoint=False) + 0.5
    return np.interp(times, seconds, ndimage.maximum_filter1d(stem.playing, 3))


def _fitted(rows: NDArray[Any], count: int) -> NDArray[Any]:
    """Resampling may leave a stem a frame longer or shorter than the mix."""
    missing = np.zeros((max(0, count - len(rows)), *rows.shape[1:]), rows.dtype)
    return np.concatenate([rows[:count], missing])


def _as_shares(votes: Values, floor: float = 1e-6) -> Values:
    return (votes + floor) / ((votes + floor).sum(axis=-1, keepdims=True) + 1e-20)
