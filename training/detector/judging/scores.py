"""One number for how well a piece was decoded: what tuning climbs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from mimt.music.transcription import Part
from mimt.notes.network.heads import group_of
from training.data.general_midi import DRUM_OF_KEY
from training.mixes.mixing import Mix

_Note = tuple[float, float, int, str]  # onset, offset, pitch, family
_TOLERANCE_SECONDS, _TOLERANCE_SHARE = 0.05, 0.2


def pitched_score(mix: Mix, parts: Sequence[Part]) -> float:
    """Add up F1s of notes in the right part, with their ends, by exact name, and of the line-up.

    Each part that plays counts alike as well, or a singer would vanish behind a guitar's chords.
    """
    true, found = [note for note in _true(mix) if note[3] != "drums"], _found(parts)
    playing, written = ({group_of(note[3]) for note in notes} for notes in (true, found))
    each = [_f1(_of(group, true), _of(group, found), _pitch) for group in playing]
    return (
        _f1(true, found, lambda note: (note[2], group_of(note[3])))
        + sum(each) / max(1, len(each))
        + 0.5 * _f1(true, found, _pitch, with_ends=True)
        + 0.5 * _f1(true, found, lambda note: note[2:])
        + 0.5 * _share(len(playing & written), len(playing) + len(written))
    )


def drum_score(mix: Mix, parts: Sequence[Part]) -> float:
    """Add up F1s of hits on the right drum, and of those that also have the right sound.

    Each sound counts alike in the second, or a few open hi-hats would vanish among closed ones.
    """
    true = [note for note in _true(mix) if note[3] == "drums" and note[2] in DRUM_OF_KEY]
    found = _found(parts)
    by_drum = _f1(true, found, lambda hit: DRUM_OF_KEY[hit[2]][0])
    each = [
        _f1(_sounding(sound, true), _sounding(sound, found), lambda _: None)
        for sound in {DRUM_OF_KEY[hit[2]] for hit in (*true, *found)}
    ]
    return by_drum + 0.5 * (sum(each) / len(each) if each else 1)


def _sounding(sound: tuple[int, int], hits: list[_Note]) -> list[_Note]:
    return [hit for hit in hits if DRUM_OF_KEY[hit[2]] == sound]


def _true(mix: Mix) -> list[_Note]:
    return [
        (onset, offset, int(pitch), family)
        for family, notes in mix.parts
        for onset, offset, pitch, _ in notes.tolist()
        if onset >= 0
    ]


def _found(parts: Iterable[Part]) -> list[_Note]:
    return [(n.onset, n.offset, n.pitch, part.family) for part in parts for n in part.notes]


def _of(group: int, notes: list[_Note]) -> list[_Note]:
    return [note for note in notes if group_of(note[3]) == group]


def _pitch(note: _Note) -> int:
    return note[2]


def _f1(
    true: list[_Note],
    found: list[_Note],
    kind: Callable[[_Note], Hashable],
    *,
    with_ends: bool = False,
) -> float:
    """Match notes of a kind in order of time: as mir_eval does, nearly, and many times faster."""
    waiting, matches = defaultdict(list), 0
    for note in sorted(found, reverse=True):
        waiting[kind(note)].append(note)
    for note in sorted(true):
        own = waiting[kind(note)]
        while own and own[-1][0] < note[0] - _TOLERANCE_SECONDS:
            own.pop()
        if own and own[-1][0] <= note[0] + _TOLERANCE_SECONDS:
            slack = max(_TOLERANCE_SECONDS, _TOLERANCE_SHARE * (note[1] - note[0]))
            matches += abs(own.pop()[1] - note[1]) <= slack or not with_ends
    return _share(matches, len(true) + len(found))


def _share(matches: int, total: int) -> float:
    return 2 * matches / total if total else 1.0
