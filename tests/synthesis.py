"""Music with known answers: a piano-like synthesiser, and the files that people would save."""

import io

import av
import numpy as np
import soundfile
import symusic

from mimt import Note, Part, Transcription

RATE = 22_050
RELEASE_SECONDS = 0.08


def piano_tone(pitch, seconds, rate=RATE, tuning=440.0):
    """A struck string: stretched partials, of which the higher ones die sooner."""
    time = np.arange(round((seconds + RELEASE_SECONDS) * rate)) / rate
    numbers = np.arange(1, 13)[:, None]
    hz = tuning * 2 ** ((pitch - 69) / 12) * numbers * np.sqrt(1 + 1e-4 * numbers**2)
    levels = (hz < 0.45 * rate) * numbers**-1.4 * np.exp(-time * (1.5 + 0.6 * numbers))
    damper = np.clip((seconds + RELEASE_SECONDS - time) / RELEASE_SECONDS, 0, 1) ** 2
    return (levels * np.sin(2 * np.pi * hz * time)).sum(axis=0) * np.minimum(time / 0.003, damper)


def render(notes, seconds, rate=RATE, tuning=440.0):
    samples = np.zeros(round(seconds * rate), np.float32)
    for note in notes:
        room = samples[round(note.onset * rate) :]
        tone = piano_tone(note.pitch, note.offset - note.onset, rate, tuning)[: len(room)]
        room[: len(tone)] += tone * note.velocity
    return 0.7 * samples / np.abs(samples).max()


def tune(pitches=(60, 64, 67, 72, 69, 65), *, start=0.5, step=0.5):
    onsets = start + step * np.arange(len(pitches))
    return tuple(Note(t, t + 0.9 * step, p) for t, p in zip(onsets.tolist(), pitches, strict=True))


def duet():
    """Four bars of 4/4 in C major at 120 BPM, for voice and bass."""
    melody = (60, 62, 64, 65, 67, 65, 64, 62, 64, 67, 65, 62, 60, 64, 62, 60)
    return Transcription(
        parts=(
            Part("vocals", "vocals", tune(melody, start=0)),
            Part("bass", "bass", tune((36, 36, 43, 43, 36, 43, 43, 36), start=0, step=1)),
        ),
        title="Duet",
        tempo=120.0,
        meter="4/4",
        key="C major",
        beats=tuple(beat / 2 for beat in range(17)),
        downbeats=(0.0, 2.0, 4.0, 6.0, 8.0),
    )


def write_midi(path, tracks, *, tempos=((0, 120),), meters=(), keys=(), pedal=()):
    """`tracks` maps a program, or "drums", to (start, length, pitch). Times are quarter notes."""

    def tick(quarters):
        return round(480 * quarters)

    song = symusic.Score(480)
    song.tempos.extend([symusic.Tempo(tick(at), bpm) for at, bpm in tempos])
    song.time_signatures.extend([symusic.TimeSignature(tick(at), *m) for at, *m in meters])
    song.key_signatures.extend([symusic.KeySignature(tick(at), *key) for at, *key in keys])
    for program, notes in tracks.items():
        track = symusic.Track("", 0, True) if program == "drums" else symusic.Track("", program)
        track.notes.extend([symusic.Note(tick(at), tick(n), pitch, 80) for at, n, pitch in notes])
        track.controls.extend([symusic.ControlChange(tick(at), 64, value) for at, value in pedal])
        song.tracks.append(track)
    path.write_bytes(song.dumps_midi())
    return path


def write_duet(path):
    """The notes of `duet`, as a sequenced MIDI file."""
    vocals, bass = ([(2 * n.onset, 2 * (n.offset - n.onset), n.pitch) for n in part.notes]
                    for part in duet().parts)  # fmt: skip
    return write_midi(path, {53: vocals, 33: bass})


def encode(path, samples, codec, *, container=None, rate=RATE, picture=None, start=0):
    """Write mono samples with FFmpeg. `picture` is "video" or "cover"; `samples` may be None."""
    with av.open(str(path), "w", format=container) as file:
        sound = None if samples is None else file.add_stream(codec, rate, layout="mono")
        if picture:
            is_cover = picture == "cover"
            video = file.add_stream("png" if is_cover else "mpeg4", 2)
            video.width, video.height, video.pix_fmt = 32, 32, "rgb24" if is_cover else "yuv420p"
            if is_cover:
                video.disposition = av.stream.Disposition.attached_pic
            for _ in range(1 if is_cover else 8):
                black = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
                file.mux(video.encode(black))
            file.mux(video.encode(None))
        if sound:
            frame = av.AudioFrame.from_ndarray(samples[None], format="flt", layout="mono")
            frame.sample_rate, frame.pts = rate, round(start * rate)
            file.mux([*sound.encode(frame), *sound.encode(None)])
    return path


def wave_bytes(samples, rate=RATE, subtype="PCM_16"):

    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format="WAV")
    return file.getvalue()


def _wave(rate=RATE, subtype="PCM_16", channels=(1,)):
    def write(folder, notes, seconds):
        samples = render(notes, seconds, rate)[:, None] * channels
        (folder / "tune.wav").write_bytes(wave_bytes(samples, rate, subtype))
        return folder / "tune.wav"

    return write


def _encoded(name, codec, rate=RATE, **settings):
    def write(folder, notes, seconds):
        return encode(folder / name, render(notes, seconds, rate), codec, rate=rate, **settings)

    return write


# Each writes notes into a folder, and returns the file.
FILE_KINDS = {
    "8 kHz": _wave(8_000),
    "96 kHz": _wave(96_000),
    "8-bit": _wave(subtype="PCM_U8"),
    "24-bit": _wave(subtype="PCM_24"),
    "32-bit": _wave(subtype="PCM_32"),
    "float": _wave(subtype="FLOAT"),
    "right only": _wave(channels=(0, 1)),
    "one channel inverted": _wave(channels=(1, -1)),
    "5.1, centre only": _wave(channels=(0, 0, 1, 0, 0, 0)),
    "FLAC": _encoded("tune.flac", "flac"),
    "Opus": _encoded("tune.opus", "libopus", 48_000),
    "AAC": _encoded("tune.m4a", "aac", 44_100),
    "MP3 named .wav": _encoded("tune.wav", "libmp3lame", 44_100, container="mp3"),
    "MP3 with cover art": _encoded("tune.mp3", "libmp3lame", 44_100, picture="cover"),
    "video": _encoded("tune.mp4", "aac", 44_100, picture="video"),
}
