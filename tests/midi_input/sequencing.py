"""Write MIDI files message by message, with mido. Times are quarter notes, at 120 a minute."""

import io

import mido

from mimt.midi_input.reading import midi_transcription


def notes(pitches, *, channel=0, start=0, step=1, length=None):
    events = []
    for index, pitch in enumerate(pitches):
        at = start + index * step
        events.append((at, mido.Message("note_on", channel=channel, note=pitch, velocity=80)))
        events.append(
            (at + (length or step), mido.Message("note_off", channel=channel, note=pitch))
        )
    return events


def program(number, *, channel=0, at=0):
    return [(at, mido.Message("program_change", channel=channel, program=number))]


def control(number, value, *, channel=0, at=0):
    return [(at, mido.Message("control_change", channel=channel, control=number, value=value))]


def parameter(number, value, *, channel=0):
    steps = ((101, 0), (100, number), (6, value))
    return [event for step in steps for event in control(*step, channel=channel)]


def wheel(semitones, *, at=0, reach=2):
    return [(at, mido.Message("pitchwheel", pitch=min(round(8192 * semitones / reach), 8191)))]


def glide(first, last, start, stop, *, reach=2):
    shares = [step / 12 for step in range(1, 13)]
    moves = [(first + (last - first) * s, start + (stop - start) * s) for s in shares]
    return [event for value, at in moves for event in wheel(value, at=at, reach=reach)]


def exclusive(hexadecimal):
    return [(0, mido.Message("sysex", data=bytes.fromhex(hexadecimal)))]


def name(text):
    return [(0, mido.MetaMessage("track_name", name=text))]


def texts(kind, words, *, start=0, step=1, encoding="utf-8"):
    return [
        (start + index * step, mido.MetaMessage(kind, text=word.encode(encoding).decode("latin-1")))
        for index, word in enumerate(words)
    ]


def midi_bytes(*tracks, layout=1):
    file = mido.MidiFile(type=layout, ticks_per_beat=480)
    for events in tracks:
        track, last = file.add_track(), 0
        for at, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=round(480 * at) - last))
            last = round(480 * at)
    written = io.BytesIO()
    file.save(file=written)
    return written.getvalue()


def read(*tracks, layout=1):
    return midi_transcription(midi_bytes(*tracks, layout=layout))


def lineup(song):
    return {part.name: len(part.notes) for part in song.parts}
