"""Songs whose every syllable has a known note, and a stand-in for Whisper that hears them."""

from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import chain

import numpy as np

from mimt.audio.recording import Recording
from mimt.lyrics import finding
from mimt.lyrics.ear.listener import Attention, Transcript
from mimt.music.transcription import Note, Part, Transcription

VERSE = ["rain on the roof and the road", "no·bo·dy calls me to·night"]
CHORUS = ["car·ry me home through the storm", "keep a light on"]
SECOND = ["six of us wait by the gate", "count·ing the trains that go past us"]
STEP = 0.25


def written(*lines):
    return "\n".join(lines).replace("·", "")


@dataclass
class Song:
    """Each line has two bars of 4/4 at 120 BPM, from bar 3. A syllable has an eighth."""

    lines: list[str]
    words: list[tuple[float, str]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __post_init__(self):
        for number, line in enumerate(self.lines):
            time = 4.0 * (number + 1)
            for word in line.split():
                self.words.append((time, word.replace("·", "")))
                for _ in word.split("·"):
                    self.notes.append(Note(time, time + STEP, 60 + len(self.notes) % 5))
                    time += STEP
        self.seconds = 4.0 * (len(self.lines) + 2)
        self.sound = Recording(np.zeros(round(100 * self.seconds), np.float32), 100)

    def transcription(self, notes=None):
        beats = tuple(np.arange(0, self.seconds, 0.5).tolist())
        bass = Part("bass", "bass", (Note(0, self.seconds, 36),))
        parts = (Part("vocals", "vocals", tuple(notes or self.notes)), bass)
        return Transcription(parts=parts, beats=beats, downbeats=beats[::4], tempo=120, meter="4/4")


def timed(transcription):
    return [(word.onset, word.text) for word in transcription.lyrics]


class StandIn:
    """Hears the song's words, or what `says` makes of them, and attends to each where it is."""

    languages = ("en", "fr")

    def __init__(self, monkeypatch, song, says=lambda text, allow_loops: text, score=-0.2):
        self.song, self.says, self.score = song, says, score
        monkeypatch.setattr(finding, "find_checkpoint", lambda name, progress: None)
        monkeypatch.setattr(finding, "Whisper", lambda checkpoint, device: None)
        monkeypatch.setattr(finding, "Listener", lambda whisper, sound, start: self)

    def _sung(self, passage):
        return [(t, word) for t, word in self.song.words if passage.start <= t < passage.end]

    def first_impression(self, passage):
        return np.array([0.9, 0.1]), 0.0

    def transcript(self, passage, language, *, allow_loops=True):
        text = " ".join(word for _, word in self._sung(passage))
        return Transcript(self.says(text, allow_loops), self.score)

    def attention(self, passage, language, text):
        words, sung = text.split(), self._sung(passage)
        stops = np.cumsum([len(word) + 1 for word in words])
        weights, chances = np.zeros((len(words), 1500), np.float32), np.full(len(words), -2.0)
        same = SequenceMatcher(None, words, [word for _, word in sung], autojunk=False)
        pairs = (zip(range(*o[1:3]), range(*o[3:]), strict=False) for o in same.get_opcodes())
        for index, place in chain.from_iterable(pairs):
            word, (time, true) = words[index], sung[place]
            frame = round((time - passage.start) / 0.02)
            weights[index, frame - 5 : frame] = 0.2
            chances[index] = -0.05 if word == true else -2
        return Attention(np.column_stack([[0, *stops[:-1]], stops]), chances, weights)
