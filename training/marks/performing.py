"""Play a piece's marks: as MIDI messages, and as sound."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

import mido
import numpy as np
from numpy.random import Generator
from scipy import signal

from mimt.music.transcription import Note, Part
from training.marks.figures import SCALE
from training.marks.pieces import Piece

RATE = 22_050
WHEEL_SEMITONES, WHEEL_STEP_SECONDS = 12, 0.006
MUTED_GUITAR, DRUM_CHANNEL, DRUM_BANK = 28, 9, 128
OPEN_SECONDS, MUTED_SECONDS = (0.5, 8.0), (0.07, 0.16)
LINKS = {"slide", "hammer-on", "pull-off", "slur"}

Timed = tuple[float, mido.Message]


def messages(part: Part, program: int, channel: int, *, by_wheel: bool) -> list[Timed]:
    """Legato is played with the wheel, or else as a softer note that overlaps the last."""
    rng = Random(len(part.notes))
    setup = [(101, 0), (100, 0), (6, WHEEL_SEMITONES)]
    timed = [(0.0, mido.Message("control_change", control=c, value=v)) for c, v in setup]
    timed.append((0.0, mido.Message("program_change", program=program)))
    for pedal in (each for each in part.directions if each.kind == "pedal"):
        for time, value in ((pedal.onset, 127), (pedal.offset, 0)):
            timed.append((time, mido.Message("control_change", control=64, value=value)))
    chains: list[list[Note]] = []
    for note in _strokes(part.notes, rng):
        if "slide" in note.marks or (by_wheel and LINKS & set(note.marks)):
            chains[-1].append(note)
            continue
        if LINKS & set(note.marks):
            chains[-1][-1] = replace(chains[-1][-1], offset=note.onset + 0.03)
            note = replace(
                note, velocity=round(note.velocity * (1 if "slur" in note.marks else 0.7))
            )
        chains.append([note])
    playing = program
    for first, *rest in chains:
        wanted = MUTED_GUITAR if "palm-mute" in first.marks else program
        if wanted != playing:
            timed.append((first.onset - 0.002, mido.Message("program_change", program=wanted)))
            playing = wanted
        end = (rest[-1] if rest else first).offset - 0.003
        timed.append(
            (first.onset, mido.Message("note_on", note=first.pitch, velocity=first.velocity))
        )
        timed.append((max(end, first.onset + 0.01), mido.Message("note_off", note=first.pitch)))
        timed += _wheel([first, *rest], rng)
    return sorted(((t, m.copy(channel=channel)) for t, m in timed), key=lambda each: each[0])


def _strokes(notes: Sequence[Note], rng: Random) -> Iterator[Note]:
    """Yield the strokes of flams, rolls, trills and rolled chords."""
    for note in notes:
        if "flam" in note.marks:
            early = note.onset - rng.uniform(0.022, 0.04)
            yield Note(
                early, early + 0.015, note.pitch, round(note.velocity * rng.uniform(0.45, 0.7))
            )
        if "roll" in note.marks or "trill" in note.marks:
            is_roll = "roll" in note.marks
            step = rng.uniform(0.045, 0.065) if is_roll else rng.uniform(0.065, 0.095)
            other = note.pitch if is_roll else SCALE[SCALE.index(note.pitch) + 1]
            for index, time in enumerate(
                np.arange(note.onset, note.offset - step / 2, step).tolist()
            ):
                time += rng.gauss(0, 0.003) * bool(index)
                pitch, velocity = (
                    other if index % 2 else note.pitch,
                    note.velocity - rng.randint(0, 15),
                )
                yield Note(time, time + 0.85 * step, pitch, velocity)
        elif "rolled" in note.marks:
            below = sum(each.onset == note.onset and each.pitch < note.pitch for each in notes)
            yield replace(note, onset=note.onset + below * Random(note.onset).uniform(0.03, 0.06))
        else:
            yield note


def _wheel(chain: Sequence[Note], rng: Random) -> list[Timed]:
    times = np.arange(chain[0].onset, chain[-1].offset - 0.004, WHEEL_STEP_SECONDS)
    curve = np.zeros(len(times))
    for last, note in zip([chain[0], *chain], chain, strict=False):
        since, rise = times - note.onset, note.pitch - last.pitch
        if "slide" in note.marks:  # fret by fret
            curve += np.rint(rise * np.clip(1 + since / rng.uniform(0.07, 0.14), 0, 1))
        else:
            curve += rise * (since >= 0)
        if note.bend:
            pushed = np.clip((since - rng.uniform(0.03, 0.1)) / rng.uniform(0.1, 0.22), 0, 1)
            curve += note.bend * (1 - np.cos(np.pi * pushed)) / 2
        if "vibrato" in note.marks:  # a string can only be pushed sharp
            turns = np.maximum(since - 0.08, 0) * rng.uniform(4.8, 7)
            curve += rng.uniform(0.45, 1.0) * (1 - np.cos(2 * np.pi * turns)) / 2
    if not curve.any():
        return []
    values = np.clip(np.rint(8192 * curve / WHEEL_SEMITONES), -8192, 8191).astype(int)
    moved = np.flatnonzero(np.diff(values, prepend=0))
    timed = [(float(times[i]), mido.Message("pitchwheel", pitch=int(values[i]))) for i in moved]
    return [*timed, (chain[-1].offset + 0.004 * (not chain[-1].marks), mido.Message("pitchwheel"))]


def _channel(part: Part, index: int) -> int:
    return DRUM_CHANNEL if part.family == "drums" else index


def write_midi(piece: Piece, path: Path, *, by_wheel: bool) -> None:
    """Write a file whose tempo follows the beats, after one beat's lead-in."""
    beats, file = np.array([0, *piece.truth.beats]), mido.MidiFile(ticks_per_beat=960)

    def track(timed: Sequence[Timed]) -> mido.MidiTrack:
        ticks = np.rint(960 * np.interp([t for t, _ in timed], beats, np.arange(len(beats))))
        steps = np.diff(ticks, prepend=0).astype(int).tolist()
        return mido.MidiTrack(m.copy(time=step) for (_, m), step in zip(timed, steps, strict=True))

    lead = [(0.0, mido.MetaMessage("time_signature", numerator=1))]
    lead += [(beats[1], mido.MetaMessage("time_signature", numerator=4))]
    steps = zip(beats, np.diff(beats), strict=False)
    lead += [(time, mido.MetaMessage("set_tempo", tempo=round(1e6 * step))) for time, step in steps]
    file.tracks.append(track(sorted(lead, key=lambda each: each[0])))
    for index, (part, program) in enumerate(zip(piece.truth.parts, piece.programs, strict=True)):
        file.tracks.append(track(messages(part, program, _channel(part, index), by_wheel=by_wheel)))
    file.save(path)


def _damped(
    sound: np.ndarray, notes: Sequence[Note], seconds: tuple[float, float], rng: Generator
) -> np.ndarray:
    """Let each note die away within about so many seconds, and its upper partials sooner."""
    low = signal.sosfilt(signal.butter(2, rng.uniform(400, 900), fs=RATE, output="sos"), sound)
    times, onsets = np.arange(len(sound)) / RATE, np.array([0, *(note.onset for note in notes)])
    since = times - onsets[np.searchsorted(onsets, times, "right") - 1]
    fading = np.exp(-since / np.exp(rng.uniform(*np.log(seconds))))
    return np.asarray(low * fading + (sound - low) * fading ** rng.uniform(2.5, 4))


class Studio:
    """Plays each part with a soundfont, a clean guitar through an amplifier, and all in a room."""

    def __init__(self, soundfont: Path) -> None:
        import fluidsynth

        settings = {"synth.reverb.active": 0, "synth.chorus.active": 0}
        self._synth = fluidsynth.Synth(0.3, RATE, **settings)
        self._font = self._synth.sfload(str(soundfont))

    def record(self, piece: Piece, seed: int) -> np.ndarray:
        rng = np.random.default_rng(seed)
        mix = np.zeros(round((piece.truth.beats[-1] + 1) * RATE))
        for index, (part, program) in enumerate(
            zip(piece.truth.parts, piece.programs, strict=True)
        ):
            sound = self._sound(part, program, len(mix), rng)
            if program == 27 and (drive := rng.choice([0, 1.5, 4])):
                cabinet = signal.butter(2, (90, 4500), "bandpass", fs=RATE, output="sos")
                sound = signal.sosfilt(cabinet, np.tanh(drive * sound / sound.std()))
            mix += sound / sound.std() * (rng.uniform(0.5, 0.9) if index else 1)
        time = np.arange(RATE // 2) / RATE
        tail = rng.normal(size=len(time)) * 1000 ** (-time / rng.uniform(0.25, 0.7))
        mix += signal.fftconvolve(mix, rng.uniform(0.1, 0.3) * tail / np.linalg.norm(tail))[
            : len(mix)
        ]
        return (0.8 * mix / np.abs(mix).max()).astype(np.float32)

    def _sound(self, part: Part, program: int, length: int, rng: Generator) -> np.ndarray:
        """Soundfonts' muted guitars are other guitars, so the same string is damped instead."""
        muted = tuple(replace(n, marks=()) for n in part.notes if "palm-mute" in n.marks)
        others = tuple(note for note in part.notes if "palm-mute" not in note.marks)
        sound = self._play(replace(part, notes=others), program, length)
        if not muted:
            return sound
        undamped = self._play(replace(part, notes=muted), program, length)
        return _damped(sound, others, OPEN_SECONDS, rng) + _damped(
            undamped, muted, MUTED_SECONDS, rng
        )

    def _play(self, part: Part, program: int, length: int) -> np.ndarray:
        timed = messages(part, program, 0, by_wheel=True)
        synth, samples, done = self._synth, np.zeros(length), 0
        synth.cc(0, 120, 0)
        for time, message in [*timed, (length / RATE, mido.Message("pitchwheel"))]:
            if (due := min(round(time * RATE), length)) > done:
                samples[done:due], done = synth.get_samples(due - done)[::2], due
            match message.type:
                case "note_on":
                    synth.noteon(0, message.note, message.velocity)
                case "note_off":
                    synth.noteoff(0, message.note)
                case "pitchwheel":
                    synth.pitch_bend(0, message.pitch)
                case "control_change":
                    synth.cc(0, message.control, message.value)
                case "program_change":
                    bank = DRUM_BANK * (part.family == "drums")
                    synth.program_select(0, self._font, bank, message.program)
        return samples
