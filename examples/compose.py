"""The source of band.mid and band.ogg: thirteen bars for voice, guitar, bass and drums.

    python examples/compose.py FluidR3_GM.sf2

Rendering needs FluidSynth and the `train` extra. Both results are committed, so using them doesn't.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import symusic

Song = Any  # a symusic.Score, whose type hints do not describe it

TEMPO = 108
TICKS_PER_BEAT = 480
SAMPLE_RATE = 44_100
RING_SECONDS = 1.5
# Good players land about this far from the beat: 7 ms.
LOOSENESS_BEATS = 0.013

CHANGES = ["G", "D", "Em", "C", "G", "D", "C", "C", "Em", "C", "G", "D", "G"]
VERSE_BARS, LAST_BAR = 8, len(CHANGES) - 1
# Each bar's notes, with their lengths in eighths; "-" is a rest.
TUNE = [
    "-:2 B4:1 B4:1 D5:2 B4:2",
    "A4:3 F#4:1 A4:2 -:2",
    "-:1 G4:1 G4:1 A4:1 B4:2 G4:2",
    "E4:3 G4:3 -:2",
    "-:2 B4:1 C5:1 D5:2 B4:2",
    "A4:2 D5:2 A4:1 G4:1 F#4:2",
    "E4:2 G4:2 C5:2 B4:1 A4:1",
    "G4:6 -:2",
    "E5:3 D5:1 B4:2 G4:2",
    "C5:3 B4:1 G4:2 -:2",
    "B4:1 C5:1 D5:2 B4:2 G4:2",
    "A4:2 B4:2 A4:2 F#4:2",
    "G4:8",
]
GRIPS = {
    "G": "G2 B2 D3 G3 B3 G4",
    "D": "D3 A3 D4 F#4",
    "Em": "E2 B2 E3 G3 B3 E4",
    "C": "C3 E3 G3 C4 E4",
}
BASS_ROOTS = {"G": "G1", "D": "D2", "Em": "E1", "C": "C2"}
KICK, SNARE, HI_HAT, OPEN_HI_HAT, CRASH, HIGH_TOM, LOW_TOM = 36, 38, 42, 46, 49, 48, 43


class Stroke(NamedTuple):
    """A note, with `start` and `length` in beats of its bar."""

    start: float
    length: float
    pitch: int
    velocity: int


def pitch(name: str) -> int:
    return "C D EF G A B".index(name[0]) + name.count("#") + 12 * (int(name[-1]) + 1)


def vocals(bar: int) -> Iterator[Stroke]:
    start = 0.0
    for name, eighths in (word.split(":") for word in TUNE[bar].split()):
        length = int(eighths) / 2
        if name != "-":
            yield Stroke(start, length - 0.08, pitch(name), 92 if bar < VERSE_BARS else 104)
        start += length


def guitar(bar: int) -> Iterator[Stroke]:
    """Picks the verse and strums the chorus."""
    grip = [pitch(name) for name in GRIPS[CHANGES[bar]].split()]
    if bar < VERSE_BARS:
        for eighth, string in enumerate((0, -3, -2, -1, -2, -3, -2, -3)):
            yield Stroke(eighth / 2, 0.48, grip[string], 78 if eighth else 90)
        return
    for start, length in [(0, 4)] if bar == LAST_BAR else [(0, 1.5), (1.5, 1.5), (3, 1)]:
        for string, note in enumerate(grip):
            yield Stroke(start + 0.012 * string, length - 0.1, note, 76)


def bass(bar: int) -> Iterator[Stroke]:
    root = pitch(BASS_ROOTS[CHANGES[bar]])
    if bar == LAST_BAR:
        yield Stroke(0, 3.9, root, 100)
    elif bar < VERSE_BARS:
        for start, length, interval in ((0, 1.5, 0), (1.5, 0.5, 0), (2, 1, 7), (3, 1, 0)):
            yield Stroke(start, length - 0.07, root + interval, 96)
    else:
        for eighth in range(8):
            yield Stroke(eighth / 2, 0.43, root, 88 if eighth % 2 else 100)


def drums(bar: int) -> Iterator[Stroke]:
    hits = [(0.0, KICK, 108)]
    crashes, fills = bar in (0, VERSE_BARS, LAST_BAR), bar in (VERSE_BARS - 1, LAST_BAR - 1)
    if crashes:
        hits.append((0, CRASH, 96))
    if bar < LAST_BAR:
        hits += [(1, SNARE, 104), (1.5, KICK, 92), (2, KICK, 102), (3, SNARE, 106)]
        for eighth in range(crashes, 6 if fills else 8):
            cymbal = OPEN_HI_HAT if (bar, eighth) == (3, 7) else HI_HAT
            hits.append((eighth / 2, cymbal, 72 if eighth % 2 else 90))
    if fills:
        hits += [(3.25, SNARE, 88), (3.5, HIGH_TOM, 100), (3.75, LOW_TOM, 104)]
    return (Stroke(start, 0.2, drum, velocity) for start, drum, velocity in hits)


# Each player's General MIDI program, volume and place from left to right.
BAND = {vocals: (53, 112, 64), guitar: (25, 92, 44), bass: (33, 100, 64), drums: (0, 104, 72)}


def compose() -> Song:
    song: Song = symusic.Score(TICKS_PER_BEAT)
    chance = random.Random(1)
    song.tempos.append(symusic.Tempo(0, TEMPO))
    song.time_signatures.append(symusic.TimeSignature(0, 4, 4))
    song.key_signatures.append(symusic.KeySignature(0, 1, 0))
    for player, (program, volume, pan) in BAND.items():
        track: Any = symusic.Track(player.__name__.title(), program, player is drums)
        for controller, value in ((7, volume), (10, pan), (91, 48)):  # 91 sends to the reverb
            track.controls.append(symusic.ControlChange(0, controller, value))
        for bar in range(len(CHANGES)):
            for stroke in player(bar):
                beat = max(0, 4 * bar + stroke.start + chance.gauss(0, LOOSENESS_BEATS))
                ticks = round(beat * TICKS_PER_BEAT), round(stroke.length * TICKS_PER_BEAT)
                velocity = stroke.velocity + chance.randint(-6, 6)
                track.notes.append(symusic.Note(*ticks, stroke.pitch, velocity))
        song.tracks.append(track)
    return song


def sung_bends(seconds: float) -> Iterator[tuple[float, int]]:
    """A singer scoops into a note and adds vibrato; a sample does neither. 4096 is a semitone."""
    for at in np.arange(0, seconds, 0.005):
        scoop = -1.2 * np.exp(-at / 0.04)
        vibrato = 0.4 * min(1, at / 0.35) * np.sin(2 * np.pi * 5.6 * at)
        yield at, round(4096 * (scoop + vibrato))


def render(song: Song, soundfont: Path) -> np.ndarray:
    import fluidsynth

    synth = fluidsynth.Synth(samplerate=SAMPLE_RATE, gain=0.5)
    font = synth.sfload(str(soundfont))
    events: list[tuple[Any, ...]] = []
    for channel, track in enumerate(song.to("second").tracks):
        synth.program_select(channel, font, 128 if track.is_drum else 0, track.program)
        for control in track.controls:
            synth.cc(channel, control.number, control.value)
        for note in track.notes:
            events.append((note.time, "noteon", channel, note.pitch, note.velocity))
            events.append((note.end, "noteoff", channel, note.pitch))
            if track.name == "Vocals":
                bends = sung_bends(note.duration)
                events += [(note.time + at, "pitch_bend", channel, bend) for at, bend in bends]
    blocks, rendered = [], 0
    for seconds, kind, *message in sorted(events):
        if count := round(seconds * SAMPLE_RATE) - rendered:
            blocks.append(synth.get_samples(count))
            rendered += count
        getattr(synth, kind)(*message)
    blocks.append(synth.get_samples(round(RING_SECONDS * SAMPLE_RATE)))
    stereo = np.concatenate(blocks).reshape(-1, 2).astype(np.float32)
    return 0.9 * stereo / np.abs(stereo).max()


def main() -> None:
    parser = argparse.ArgumentParser(description="Write band.mid and band.ogg beside this file.")
    parser.add_argument("soundfont", type=Path)
    soundfont, song, folder = parser.parse_args().soundfont, compose(), Path(__file__).parent
    if not soundfont.is_file():
        parser.error(f"{soundfont}: no such file")
    song.dump_midi(folder / "band.mid")
    with soundfile.SoundFile(folder / "band.ogg", "w", SAMPLE_RATE, 2) as file:
        # libsndfile's Vorbis encoder overflows the stack when given minutes at once.
        for block in np.array_split(render(song, soundfont), 32):
            file.write(block)


if __name__ == "__main__":
    main()
