"""Put the tracks together."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mimt.export.midi.channels import routes
from mimt.export.midi.conductor import TICKS_PER_QUARTER, TempoMap, conductor_track, tempo_map_of
from mimt.export.midi.messages import Message, file_bytes, meta
from mimt.export.midi.track import part_track
from mimt.export.text import printable
from mimt.midi_input.events import LYRIC
from mimt.music.transcription import Note, Part, Syllable, Transcription, Word
from mimt.notation.score import Score


def to_midi(transcription: Transcription, score: Score) -> bytes:
    clock = tempo_map_of(score, transcription)
    played = {part.name: part for part in transcription.parts}
    bar_times = score.timeline.seconds_at([bar.start for bar in score.bars[1:]])
    tracks = [conductor_track(transcription, score, clock)]
    for written, route in zip(
        score.parts, routes([p.instrument for p in score.parts]), strict=True
    ):
        part = _as_written(played[written.name], score)
        keys = [score.keys[bisect_right(bar_times, note.onset)] for note in part.notes]
        tracks.append(part_track(part, written.instrument.program, route, keys, clock))
    singers = (n for n, p in enumerate(score.parts, 1) if played[p.name].family == "vocals")
    tracks[next(singers, 0)] += _lyrics(transcription.lyrics, clock)
    return file_bytes(tracks, TICKS_PER_QUARTER)


def _as_written(part: Part, score: Score) -> Part:
    shift = 0 if part.family == "drums" else score.transpose

    def moved(note: Note) -> Note:
        pitch = note.pitch + shift
        while not 0 <= pitch <= 127:
            pitch += 12 if pitch < 0 else -12
        note = replace(note, pitch=pitch, velocity=max(note.velocity, 1))  # 0 would end it
        return replace(note, marks=(), bend=0.0) if score.simplify else note

    notes = tuple(sorted(map(moved, part.notes), key=lambda note: note.onset))
    return replace(part, notes=notes, directions=() if score.simplify else part.directions)


def _lyrics(words: Sequence[Word], clock: TempoMap) -> Iterator[Message]:
    """As the MIDI association recommends: a space after each word, and a return after each line."""
    for index, word in enumerate(words):
        syllables = word.syllables or (Syllable(word.onset, word.text),)
        ends_line = index + 1 < len(words) and words[index + 1].line != word.line
        for place, syllable in enumerate(syllables, start=1):
            after = " \r"[: 1 + ends_line] if place == len(syllables) else ""
            text = printable(syllable.text) + after
            yield meta(clock.tick(syllable.onset), LYRIC, text.encode())
