"""Who plays what: the kinds of line-up that the detector is trained on."""

from collections.abc import Callable

import numpy as np

from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.network.heads import FAMILIES
from training.data.songs import OFFSET, ONSET, PITCH, Notes, Song, Track
from training.mixes.band import Band
from training.mixes.composer import compose, compose_chorale
from training.mixes.drummer import running_feet
from training.mixes.guitarist import chug, riff, strum
from training.mixes.material import pick
from training.mixes.passages import cut, in_order, merged, pedalled, top_line

_MELODIC = ("strings", "brass", "reed", "reed", "flute")
_GUESTS = (*FAMILIES[4:], "organ", "brass")  # who joins a band
_FEATURED = {
    "brass": 0.27, "strings": 0.23, "organ": 0.2, "reed": 0.1, "flute": 0.07, "mallet": 0.06,
    "synth": 0.07,
}  # fmt: skip
_MAX_NOTES_PER_SECOND = 28  # of one player; sequenced parts can be denser than any hands


def rock_band(band: Band) -> None:
    rng, song = band.rng, _passage(band, needs="bass")
    if rng.random() < 0.9:
        band.drum(song, -1, is_loud=rng.random() < 0.12)
    if rng.random() < 0.92:
        drive = rng.uniform(-8, 8) if rng.random() < 0.2 else None
        band.play("bass", _lowest(song), -1, drive_db=drive)
    for level in (-2, -5)[: pick((0, 1, 1, 1, 1, 2, 2), rng)]:
        _guitar(band, song, level, distorted=0.55)
    if rng.random() < 0.68:
        band.sing(song, _any_part(band, song), 0)
    if rng.random() < 0.22:
        band.play("piano", _any_part(band, song, "piano"), -4)
    if rng.random() < 0.3:
        family = pick(_GUESTS, rng)
        notes = _any_part(band, song, family)
        band.play(family, notes, -4, players=_players(band, family))


def metal_band(band: Band) -> None:
    """Guitars tuned down, muted and at full gain, which the bass doubles an octave below."""
    rng, song = band.rng, _passage(band, needs="bass", speeds=(1.1, 1.7))
    roots = chug(song, rng)
    feet = pick((None, roots, running_feet(song.beats, rng)), rng, (0.4, 0.35, 0.25))
    band.drum(song, 0, kicking_with=feet, is_loud=True)
    band.play("bass", roots - [0, 0, 12, 0], rng.uniform(-9, -1), drive_db=pick((None, 6), rng))
    strings = pick(((0,), (0,), (0, 7), (0, 7, 12)), rng)
    notes = in_order(np.concatenate([roots + np.array([0, 0, step, 0]) for step in strings]))
    for _ in range(pick((1, 2, 2), rng)):
        band.play("guitar", notes, -3, drive_db=rng.uniform(18, 36))
    if rng.random() < 0.3:
        band.play("guitar", top_line(_any_part(band, song)), -2, drive_db=rng.uniform(15, 30))
    elif rng.random() < 0.3:
        band.sing(song, _any_part(band, song), 0)


def as_arranged(band: Band) -> None:
    rng, song = band.rng, _passage(band, needs="bass")
    tracks = _pitched(song)
    for index in rng.permutation(len(tracks))[: rng.integers(2, 7)]:
        track = tracks[index]
        family = track.family if rng.random() < 0.8 else pick(("guitar", *FAMILIES[1:]), rng)
        notes = _thinned(band, track.notes)
        band.play(family, notes, rng.uniform(-4, 0), players=_players(band, family))
    if rng.random() < 0.4:
        band.drum(song, -1)
    if rng.random() < 0.25:
        band.sing(song, _any_part(band, song), 3)


def featuring(band: Band) -> None:
    """Winds, strings or an organ, in a part that was written for them, and a few others."""
    rng = band.rng
    family = pick(list(_FEATURED), rng, list(_FEATURED.values()))
    song = _passage(band, needs=family)
    notes = _any_part(band, song, family)
    band.play(family, notes, 0, players=_players(band, family))
    others = [track for track in _pitched(song) if track.family != family]
    for index in rng.permutation(len(others))[: rng.integers(5)]:
        band.play(others[index].family, _thinned(band, others[index].notes), rng.uniform(-5, 1))
    if rng.random() < 0.5:
        band.drum(song, -1)


def combo(band: Band) -> None:
    """A piano and a clean guitar, which sound most alike, and others who may double the piano."""
    rng, song = band.rng, _passage(band, needs="bass")
    chords = _any_part(band, song, "piano")
    band.play("piano", chords, 0)
    if rng.random() < 0.8:
        band.play("bass", _lowest(song), 0)
    if rng.random() < 0.8:
        _guitar(band, song, -2, distorted=0.1)
    if rng.random() < 0.45:
        family = pick(("strings", "strings", "guitar", *_GUESTS), rng)
        band.play(family, chords, -3, players=_players(band, family))
    if rng.random() < 0.3:
        band.play(pick(("brass", *_MELODIC), rng), top_line(_any_part(band, song)), -1)
    if rng.random() < 0.3:
        band.drum(song, -3)


def piano(band: Band) -> None:
    rng = band.rng
    song = _passage(band, speeds=(0.7, 1.7), made_up=0.4)
    tracks = _pitched(song)
    if len(tracks) > 3:
        tracks = [tracks[index] for index in rng.permutation(len(tracks))[:3]]
    notes = _thinned(band, merged(tracks))
    notes[:, PITCH] += pick((0, 0, 0, 0, -7, 7, 12), rng)
    band.play("piano", pedalled(notes, song.beats, rng) if rng.random() < 0.4 else notes, 0)
    if rng.random() < 0.15:
        band.sing(song, _any_part(band, song), 2)
    elif rng.random() < 0.1:
        band.play(pick(_MELODIC, rng), top_line(_any_part(band, song)), 0)


def guitar(band: Band) -> None:
    song = _passage(band)
    _guitar(band, song, 0, distorted=0.15)
    if band.rng.random() < 0.25:
        band.sing(song, _any_part(band, song), 2)


def ensemble(band: Band) -> None:
    """Winds and strings, a line each, or the sections of a string orchestra."""
    rng = band.rng
    if rng.random() < 0.6:
        lines = _pitched(compose_chorale(band.length / SAMPLE_RATE, rng))
    else:
        lines = _pitched(_passage(band))
    is_orchestra = rng.random() < 0.2
    same = "strings" if is_orchestra else pick(_MELODIC, rng) if rng.random() < 0.25 else None
    for index in rng.permutation(len(lines))[: pick((2, 3, 4, 4, 4), rng)]:
        notes = top_line(lines[index].notes)
        notes[:, [ONSET, OFFSET]] += rng.normal(0, 0.015, (len(notes), 1))
        band.play(same or pick(_MELODIC, rng), notes, 0, players=3 if is_orchestra else 1)


def voice(band: Band) -> None:
    song = _passage(band)
    band.sing(song, _any_part(band, song), 0)


def soloist(band: Band) -> None:
    song, family = _passage(band), pick((*FAMILIES[2:], "bass"), band.rng)
    notes = _any_part(band, song, family)
    band.play(family, top_line(notes) if family in _MELODIC else notes, 0)


def drums(band: Band) -> None:
    band.drum(_passage(band, needs="drums"), 0)


# How often each is drawn, unless a recipe's [styles] says otherwise.
STYLES: dict[Callable[[Band], None], float] = {
    rock_band: 0.37, as_arranged: 0.16, combo: 0.13, piano: 0.1, guitar: 0.04,
    ensemble: 0.08, voice: 0.05, soloist: 0.03, drums: 0.04, metal_band: 0.0, featuring: 0.0,
}  # fmt: skip


def _guitar(band: Band, song: Song, level: float, *, distorted: float) -> None:
    rng = band.rng
    drive = rng.uniform(-3, 28) if rng.random() < distorted else None
    shares = (0.45, 0.2, 0.25, 0.1) if drive and drive > 8 else (0.08, 0.47, 0.3, 0.15)
    manner = pick(("riff", "strum", "as written", "lead"), rng, shares)
    if manner in ("riff", "strum"):
        notes = (riff if manner == "riff" else strum)(song, rng)
    else:
        notes = _any_part(band, song, "guitar" if manner == "as written" else None)
        notes = top_line(notes) if manner == "lead" else notes
    is_doubled = drive is not None and manner != "lead" and rng.random() < 0.25
    for _ in range(1 + is_doubled):
        band.play("guitar", notes, level - 3 * is_doubled, drive_db=drive)


def _players(band: Band, family: str) -> int:
    return 2 if family in ("strings", "brass") and band.rng.random() < 0.3 else 1


def _passage(
    band: Band,
    *,
    needs: str | None = None,
    speeds: tuple[float, float] = (0.8, 1.3),
    made_up: float = 0.08,
) -> Song:
    """Return a passage with pitched notes: from a song if one is soon found, or else made up."""
    rng, seconds = band.rng, band.length / SAMPLE_RATE
    for _ in range(8 if band.material.songs and rng.random() > made_up else 0):
        song = pick(band.material.songs, rng)
        if needs is None or any(track.family == needs for track in song.tracks):
            passage = cut(song, seconds, np.exp(rng.uniform(*np.log(speeds))), rng)
            if _pitched(passage):
                return passage
    return compose(seconds, rng)


def _pitched(song: Song) -> list[Track]:
    return [track for track in song.tracks if track.family != "drums"]


def _lowest(song: Song) -> Notes:
    return min(_pitched(song), key=lambda track: track.notes[:, PITCH].mean()).notes


def _any_part(band: Band, song: Song, family: str | None = None) -> Notes:
    tracks = _pitched(song)
    own = [track for track in tracks if track.family == family]
    upper = [track for track in tracks if track.family != "bass"]
    return _thinned(band, pick(own or upper or tracks, band.rng).notes)


def _thinned(band: Band, notes: Notes) -> Notes:
    share = _MAX_NOTES_PER_SECOND * band.length / SAMPLE_RATE / len(notes)
    return notes[band.rng.random(len(notes)) < share]
