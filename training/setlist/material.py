"""The sounds of which rehearsals are put together."""

import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.random import Generator
from scipy import signal
from tqdm import trange

from mimt.errors import MimtError
from mimt.setlist.features import SAMPLE_RATE, Array
from mimt.setlist.finding import MIN_SONG_SECONDS
from training.data.archives import AUDIO_SUFFIXES, MIDI_SUFFIXES, decode, read_files, with_suffix
from training.setlist.playing import Player

_REMARKS = (
    "Okay, that was a bit fast. Shall we take the next one slower?",
    "Thank you very much, you are a lovely crowd.",
    "Can I get some more of the vocals in my monitor, please?",
    "Hang on, my top string has gone flat again.",
    "Who starts this one? Is it me?",
    "This is a song that we wrote last winter, about a long night on the road.",
    "No, the bridge comes after the second chorus, and then we all stop.",
    "Right. Ready? One, two, three, four.",
)
_ACCENTS = ("en-us", "en-gb", "en-gb-scotland", "de", "fr", "es")
_VOICES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4")
# From each source.
_MAX_RECORDINGS, _MAX_SPEECHES = 30, 150


@dataclass(frozen=True)
class Material:
    """Mono sounds at the finder's rate. `talk` has a list for each source, as all count alike."""

    songs: list[Array]
    talk: list[list[Array]]
    tuning: list[Array]
    applause: list[Array]
    strokes: list[Array]

    def split(self, every: int) -> tuple["Material", "Material"]:
        """Return the rest, and every so-manyth sound of each kind."""

        def taken(is_held_out: bool) -> Material:
            def of(sounds: list[Array]) -> list[Array]:
                return [s for n, s in enumerate(sounds) if (n % every == 0) == is_held_out]

            talk = [of(speaker) for speaker in self.talk]
            return Material(
                of(self.songs), talk, *map(of, (self.tuning, self.applause, self.strokes))
            )

        return taken(False), taken(True)


def gather(
    *,
    soundfonts: Sequence[Path],
    midi: Sequence[Path],
    recordings: Sequence[Path],
    speech: Sequence[Path],
    rendered: int,
    rng: Generator,
) -> Material:
    """Render that many of the MIDI songs, and half as many of each other kind of sound."""
    players = [Player(soundfont) for soundfont in soundfonts]
    sets = [[c for _, c in read_files(source, with_suffix(*MIDI_SUFFIXES))] for source in midi]
    songs = [
        _twice_if_short(sound)
        for source in recordings
        for sound in _sounds(source, _MAX_RECORDINGS)
    ]
    for number in trange(rendered * bool(sets), desc="playing"):
        own = sets[number % len(sets)]
        player, seconds = players[rng.integers(len(players))], rng.uniform(25, 60)
        songs.append(player.song(own[rng.integers(len(own))], seconds, rng))
    turns = [players[number % len(players)] for number in range(max(rendered // 2, 2))]
    spoken = [
        [s for s in _sounds(source, _MAX_SPEECHES) if len(s) > SAMPLE_RATE] for source in speech
    ]
    tuners = [player.tuning for player in turns]
    crowds = [make for player in turns[::3] for make in (player.applause, _claps, _roar)]
    return Material(
        songs=[song for song in map(_trimmed, songs) if _is_a_song(song)],
        talk=[[_remark(rng) for _ in turns], *spoken],
        tuning=[make(rng.uniform(5, 25), rng) for make in (*tuners, *[_tones] * (len(turns) // 5))],
        applause=[make(rng.uniform(4, 14), rng) for make in crowds],
        strokes=[player.stray_strokes(rng.uniform(4, 15), rng) for player in turns],
    )


def _sounds(source: Path, most: int) -> Iterable[Array]:
    files = list(read_files(source, with_suffix(*AUDIO_SUFFIXES)))
    spread = files[:: max(1, len(files) // most)]
    return (decode(name, content, SAMPLE_RATE) for name, content in spread)


def _trimmed(song: Array) -> Array:
    loud = np.flatnonzero(np.abs(song) > 0.03 * np.abs(song).max(initial=0))
    return song[loud[0] : loud[-1]] if len(loud) else song[:0]


def _twice_if_short(song: Array) -> Array:
    return np.tile(_trimmed(song), 2) if len(song) < 20 * SAMPLE_RATE else song


def _is_a_song(sound: Array) -> bool:
    """A lone track of an arrangement may rest for many bars."""
    seconds = np.abs(sound[: len(sound) // SAMPLE_RATE * SAMPLE_RATE]).reshape(-1, SAMPLE_RATE)
    if len(seconds) < MIN_SONG_SECONDS + 2:
        return False
    rests = seconds.max(axis=1) < 0.01 * seconds.max()
    return np.convolve(rests, np.ones(4)).max() < 4


def _remark(rng: Generator) -> Array:
    voice = f"{rng.choice(_ACCENTS)}+{rng.choice(_VOICES)}"
    manner = ["-v", voice, "-s", str(rng.integers(130, 200)), "-p", str(rng.integers(25, 75))]
    try:
        command = ["espeak-ng", "--stdout", *manner, str(rng.choice(_REMARKS))]
        said = subprocess.run(command, capture_output=True, check=True, stdin=subprocess.DEVNULL)
    except FileNotFoundError:
        raise MimtError("the talk between songs needs espeak-ng; install it") from None
    return decode(PurePosixPath("espeak-ng"), said.stdout, SAMPLE_RATE)


def _claps(seconds: float, rng: Generator) -> Array:
    """From a few friends to a hall. Each pair of hands has its own pace and ring."""
    total, time = np.zeros(round((seconds + 1) * SAMPLE_RATE), "f"), np.arange(200) / SAMPLE_RATE
    for _ in range(round(np.exp(rng.uniform(0.7, 4)))):
        ring = np.sin(2 * np.pi * rng.uniform(700, 2500) * time) + rng.normal(0, 0.7, len(time))
        clap = ring * np.exp(-time / rng.uniform(0.002, 0.007)) * rng.lognormal(0, 0.6)
        times = rng.random() + np.cumsum(rng.uniform(0.18, 0.4) * rng.lognormal(0, 0.1, 80))
        for at in times[times < seconds * rng.uniform(0.6, 1)]:
            total[round(at * SAMPLE_RATE) :][: len(clap)] += clap * rng.lognormal(0, 0.3)
    return total


def _roar(seconds: float, rng: Generator) -> Array:
    """A crowd so large that no single clap stands out."""
    length = round(seconds * SAMPLE_RATE)
    noise = signal.lfilter([1], [1, -rng.uniform(-0.5, 0.9)], rng.normal(size=length))
    flutter = np.repeat(rng.lognormal(0, rng.uniform(0, 0.7), length // 80 + 1), 80)[:length]
    return (noise * flutter * signal.windows.tukey(length, rng.random())).astype("f")


def _tones(seconds: float, rng: Generator) -> Array:
    """A tuner's or a keyboard's plain notes, held or dying away, each gliding to its pitch."""
    time = np.arange(round(rng.uniform(1, 5) * SAMPLE_RATE)) / SAMPLE_RATE
    harmonics, decay, tones = np.arange(1, rng.integers(2, 8))[:, None], rng.uniform(0, 2), []
    for pitch in np.sort(rng.choice((40, 45, 50, 55, 59, 64, 69), round(seconds / time[-1]))):
        hz = 440 * 2 ** ((pitch - 69 + rng.normal(0, 0.4) * np.exp(-time)) / 12)
        waves = np.sin(2 * np.pi * harmonics * np.cumsum(hz) / SAMPLE_RATE) / harmonics
        tones.append(waves.sum(axis=0) * np.exp(-decay * time))
    return np.concatenate(tones, dtype="f")
