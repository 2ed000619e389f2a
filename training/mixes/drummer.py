"""Play a drum part on a kit that is put together and tuned anew each time."""

import numpy as np
from numpy.random import Generator

from mimt.notes.network.treble import WIDE_RATE, split_treble
from training.data.general_midi import DRUM_OF_KEY
from training.data.songs import FORCE, ONSET, PITCH, Notes, Song
from training.data.sounds import Waveform
from training.mixes.material import Bank, Material, pick
from training.mixes.passages import in_order, merged
from training.mixes.sound.kit import Piece
from training.mixes.sound.sampler import Audio, Stem, add_at

_HI_HAT = DRUM_OF_KEY[42][0]
# The usual level of kick, snare, hi-hat, tom and cymbal in a mix, then of other percussion.
_LEVELS_DB = (0, -1, -13, -2, -11, -13)
# What the time is kept on, as a General MIDI key, and how often. Loud rock opens the hi-hat.
_TIME_KEEPERS: dict[int | str, float] = {
    "as written": 0.18, "now and then open": 0.17, 42: 0.08, 46: 0.18, 51: 0.14, 49: 0.08,
    43: 0.03, "nothing": 0.14,
}  # fmt: skip
_LOUD_TIME_KEEPERS: dict[int | str, float] = {
    42: 0.1, 46: 0.25, 51: 0.18, 49: 0.37, "nothing": 0.1,
}  # fmt: skip
# The shortest and longest of the paces at which a hand rides the crash, or any metal in loud music.
_RIDING_SECONDS = (0.13, 0.6)
_MIN_ACCENT_SECONDS = 0.28
_SHAKERS = (54, 54, 69, 70)  # mostly the tambourine; the cabasa, maracas
_MIN_FORCE = 0.15  # softer strokes on an electronic kit are mostly its pads' crosstalk
_MIN_REPEAT_SECONDS, _MIN_PEDAL_SECONDS = 0.035, 0.065
_SATURATED_SHARE = 0.25  # tape and clippers round the peaks off, which adds treble to every drum
_FADE = np.linspace(1, 0, 800, dtype=np.float32)


def drum_part(song: Song, material: Material, rng: Generator) -> Notes:
    """Return the song's own drum part, or a recorded drummer's groove laid on its beats."""
    own = merged([track for track in song.tracks if track.family == "drums"])
    if not material.grooves or len(song.beats) < 3 or (len(own) and rng.random() < 0.45):
        return own
    groove = pick(material.grooves, rng, [min(len(g.beats), 100) for g in material.grooves])
    notes = merged(groove.tracks)
    places = np.interp(notes[:, ONSET], groove.beats, np.arange(len(groove.beats)))
    places -= rng.integers(max(1, len(groove.beats) - len(song.beats)))
    if np.diff(song.beats).mean() < 0.65 * np.diff(groove.beats).mean():
        places *= 2  # half time: no drummer could play it this fast
    notes[:, ONSET] = np.interp(places, np.arange(len(song.beats)), song.beats)
    return notes[(places >= 0) & (places < len(song.beats) - 1)]


def with_double_pedal(notes: Notes, riff: Notes) -> Notes:
    """Put a kick under every note of the riff, in the place of the part's own."""
    kicks = riff.copy()
    kicks[:, PITCH] = 36
    return in_order(np.concatenate([notes[~np.isin(notes[:, PITCH], (35, 36))], kicks]))


def running_feet(beats: np.ndarray, rng: Generator) -> Notes:
    """Return strokes that divide every beat evenly, no faster than two feet can."""
    if len(beats) < 2:
        return np.empty((0, 4))
    per_beat = pick((2, 3, 4, 4, 4), rng)
    per_beat = per_beat if (np.diff(beats) > per_beat * _MIN_PEDAL_SECONDS).all() else 2
    onsets = np.interp(np.arange(0, len(beats) - 1, 1 / per_beat), np.arange(len(beats)), beats)
    forces = rng.uniform(0.75, 0.95, len(onsets))
    return np.column_stack([onsets, onsets + 0.05, np.full(len(onsets), 36), forces])


def play_drums(
    notes: Notes, material: Material, length: int, rng: Generator, *, is_loud: bool = False
) -> Stem:
    """Return the kit's sound. Percussion that has no head of its own sounds, but has no notes."""
    audio, played = np.zeros(2 * length, np.float32), []
    kit = material.bank("drums", rng)
    notes = notes[notes[:, FORCE] > _MIN_FORCE]
    hats = notes[np.isin(notes[:, PITCH], (42, 44, 46))]
    levels = 10 ** ((np.array(_LEVELS_DB) + rng.normal(0, 3.5, len(_LEVELS_DB))) / 20)
    exponent = rng.uniform(0.9, 1.8)
    for key in np.unique(notes[:, PITCH]).astype(int):
        sounds = _sounds_for(key, kit, material, rng)
        drum = DRUM_OF_KEY[key][0] if key in DRUM_OF_KEY else -1
        piece, last = Piece.random(key, rng, is_loud=is_loud), -1.0
        waves: dict[Waveform, Audio] = {}
        for onset, _, _, force in notes[notes[:, PITCH] == key] if sounds else ():
            if onset - last < _MIN_REPEAT_SECONDS or onset * WIDE_RATE >= len(audio):
                continue
            misfit = [abs(sound.force - force) + 0.3 * rng.random() for sound in sounds]
            sound = sounds[int(np.argmin(misfit))]
            if sound not in waves or rng.random() < 0.1:  # no two strokes are quite alike
                waves[sound] = piece.stroke(sound, rng)
            amplitude = levels[drum] * force**exponent * rng.uniform(0.85, 1.15)
            choked = _until_closed(hats, onset) if drum == _HI_HAT else None
            wave = waves[sound][:choked] * np.float32(amplitude)
            wave[-len(_FADE) :] *= _FADE[-len(wave) :]
            add_at(audio, wave, onset, WIDE_RATE)
            last = onset
            if drum >= 0:
                played.append((onset, onset + 0.05, key, amplitude))
    if audio.any() and rng.random() < _SATURATED_SHARE:
        ceiling = np.abs(audio).max() * np.float32(rng.uniform(0.2, 0.6))
        audio = np.tanh(audio / ceiling) * ceiling
    audio, treble = split_treble(audio)
    return Stem("drums", audio, np.array(played).reshape(-1, 4), treble)


def _until_closed(hats: Notes, onset: float) -> int | None:
    """Return the samples for which a hi-hat rings. An open stroke lets the last one ring on."""
    later = hats[hats[:, ONSET] > onset + 0.02][:2]
    if not len(later):
        return None
    return int((later[-1 if later[0, PITCH] == 46 else 0, ONSET] - onset + 0.03) * WIDE_RATE)


def around_the_kit(notes: Notes, rng: Generator, *, is_loud: bool = False) -> Notes:
    """Give the whole kit more to do: most parts keep to kick, snare and closed hi-hat."""
    if not len(notes := notes[notes[:, FORCE] > _MIN_FORCE]):
        return notes
    keys, keeps_time = notes[:, PITCH], np.isin(notes[:, PITCH], (42, 46, 51, 59))
    keepers = _LOUD_TIME_KEEPERS if is_loud else _TIME_KEEPERS
    keeper = pick(list(keepers), rng, list(keepers.values()))
    if keeper == "now and then open":
        keys[keeps_time] = np.where(rng.random(keeps_time.sum()) < 0.2, 46, 42)
    elif isinstance(keeper, int):
        keys[keeps_time] = keeper
    if rng.random() < 0.1:
        keys[np.isin(keys, (38, 40)) & (notes[:, FORCE] > 0.4)] = 37
    is_played = ~keeps_time | (keeper != "nothing")
    if keeper == 49 or is_loud:  # the wash then goes on over kicks that have no stroke of their own
        pace = rng.uniform(*_RIDING_SECONDS)
        is_played[keeps_time] &= _spaced(notes[keeps_time, ONSET], pace)
    elif rng.random() < 0.2:  # where strokes are always even, a detector fills in those it expects
        is_played &= ~keeps_time | (np.cumsum(keeps_time) % 2 == 0) | (rng.random(len(keys)) < 0.2)
    if rng.random() < 0.7:  # a foot that marks time under the ride is hardly heard in a band
        is_played &= keys != 44
    shaken = notes[keeps_time & (keeper == "nothing") & (rng.random() < 0.3)]
    shaken[:, PITCH] = pick(_SHAKERS, rng)
    notes = _with_backbeat(notes[is_played], rng)
    if len(notes) and rng.random() < 0.3:  # a fill, down the toms
        since = notes[:, ONSET] - rng.choice(notes[:, ONSET])
        in_fill = (since >= 0) & (since < rng.uniform(0.4, 1.5)) & (notes[:, PITCH] > 36)
        toms = rng.choice((41, 43, 45, 47, 48, 50), in_fill.sum())
        notes[in_fill, PITCH], notes[in_fill, FORCE] = np.sort(toms)[::-1], rng.uniform(0.6, 1)
    is_accent = np.isin(notes[:, PITCH], pick(((36,), (36, 38, 40)), rng)) & (notes[:, FORCE] > 0.4)
    crashes = notes[is_accent & (rng.random(len(notes)) < pick((0, 0.1, 0.2), rng))]
    crashes = crashes[_spaced(crashes[:, ONSET], _MIN_ACCENT_SECONDS)]
    crashes[:, PITCH] = pick((49, 57), rng)
    # The hand that plays the crash leaves the hi-hat or the ride.
    is_busy = (np.abs(notes[:, ONSET, None] - crashes[:, ONSET]) < 0.05).any(axis=1)
    notes = notes[~(is_busy & np.isin(notes[:, PITCH], (42, 46, 49, 51, 57, 59)))]
    return in_order(np.concatenate([notes, crashes, _percussion(notes, rng), shaken]))


def _spaced(onsets: np.ndarray, seconds: float) -> np.ndarray:
    """Return which of these strokes, in order, a hand plays that needs this long for each."""
    is_played, last = np.zeros(len(onsets), bool), -np.inf
    for index, onset in enumerate(onsets):
        if onset - last >= seconds:
            is_played[index], last = True, onset
    return is_played


def _with_backbeat(notes: Notes, rng: Generator) -> Notes:
    """Vary what sounds with the snare, which hides it: a detector would guess the usual."""
    is_backbeat = np.isin(notes[:, PITCH], (38, 40)) & (notes[:, FORCE] > 0.5)
    is_with_it = (np.abs(notes[:, ONSET, None] - notes[is_backbeat, ONSET]) < 0.05).any(axis=1)
    if rng.random() < 0.15:  # one hand plays both the hi-hat and the snare
        return notes[~(is_with_it & np.isin(notes[:, PITCH], (42, 44, 46)))]
    if rng.random() < 0.25:  # four on the floor
        kicks = notes[is_backbeat]
        kicks[:, PITCH] = 36
        kicks[:, ONSET] += rng.normal(0, 0.006, len(kicks))
        others = notes[~(is_with_it & np.isin(notes[:, PITCH], (35, 36)))]
        return in_order(np.concatenate([others, kicks]))
    return notes


def _percussion(notes: Notes, rng: Generator) -> Notes:
    """Now and then a tambourine or a shaker doubles a drum. It is easily taken for a hi-hat."""
    doubled = pick(((), (38, 40), (36, 38, 40, 42, 46, 51)), rng, (0.86, 0.08, 0.06))
    strokes = notes[np.isin(notes[:, PITCH], doubled) & (notes[:, FORCE] > 0.4)]
    strokes[:, PITCH] = pick(_SHAKERS, rng)
    return strokes


def _sounds_for(key: int, kit: Bank, material: Material, rng: Generator) -> list[Waveform]:
    """Return the layers of one piece: mostly the kit's own, and otherwise borrowed."""
    alike = [k for k, drum in DRUM_OF_KEY.items() if drum == DRUM_OF_KEY.get(key)] or [key]
    for attempt in range(6):
        bank = kit if attempt == 0 and rng.random() < 0.6 else material.bank("drums", rng)
        if held := [k for k in alike if k in bank.pitches]:
            chosen = key if key in held else pick(held, rng)
            return [sound for sound in bank.sounds if sound.pitch == chosen]
    return []
