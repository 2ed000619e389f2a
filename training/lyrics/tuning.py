"""Search the weights of a setting, and show what lies on either side of each threshold."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from difflib import SequenceMatcher
from functools import cache
from itertools import product
from pathlib import Path
from statistics import fmean

import numpy as np
from mir_eval.transcription import precision_recall_f1_overlap
from mir_eval.util import midi_to_hz

from mimt.lyrics.ear.hearing import hear_passage, hear_words, share_on_notes
from mimt.lyrics.ear.listener import Listener
from mimt.lyrics.ear.passages import Passage, passages
from mimt.lyrics.ear.returns import corrected
from mimt.lyrics.ear.timing import FOCUS, Focus, timed
from mimt.lyrics.setting.drafts import DraftWord
from mimt.lyrics.setting.fitting import COSTS, Costs, fitted
from mimt.lyrics.setting.matching import match_sheet
from mimt.lyrics.setting.recutting import recut
from mimt.lyrics.setting.slots import slots_of
from mimt.lyrics.setting.tune import singers, single_line
from mimt.lyrics.setting.underlay import finished
from mimt.lyrics.text.markup import plain
from mimt.lyrics.text.sheet import parse_sheet
from mimt.lyrics.text.syllables import split_syllables
from mimt.lyrics.whisper.checkpoint import find_checkpoint
from mimt.lyrics.whisper.model import Whisper
from mimt.music.transcription import Note, Part, Transcription
from mimt.notes.detectors import detect_parts
from mimt.runtime.progress import no_progress
from training.beats.rendering import Renderer
from training.lyrics.sheets import SHEETS
from training.lyrics.singer import VOICES, Singer
from training.lyrics.songs import LEADS, Song, render_song

# Shorter than any note, so a word within it is on the right one.
_RIGHT_SECONDS = 0.15
_LEAST_GAIN = 0.003


@dataclass(frozen=True)
class Example:
    """`tune` is as the detector hears it."""

    sheet: str
    song: Song
    tune: tuple[Note, ...]


class Trial:
    """An example, and Whisper's answers about it, which are asked for only once."""

    def __init__(self, example: Example, whisper: Whisper) -> None:
        self.example, self.slots = example, slots_of(example.tune)
        self.passages = passages(example.tune, 0, example.song.sound.seconds)
        self.listener = Listener(whisper, example.song.sound, 0)
        for question in ("attention", "transcript"):
            setattr(self.listener, question, cache(getattr(self.listener, question)))
        self.words = [
            DraftWord(w.text, w.line, split_syllables(w.text, "en"), onsets=(w.onset,))
            for w in example.song.words
        ]

    def timed_right(self, costs: Costs, focus: Focus) -> float:
        def by_ear(passage: Passage) -> list[DraftWord]:
            own = passage.holding(self.words)
            return timed(own, passage, self.listener, "en", self.slots, costs, focus)

        true = [word for passage in self.passages for word in passage.holding(self.words)]
        return _share_right(true, [word for passage in self.passages for word in by_ear(passage)])

    def roughly_right(self, costs: Costs) -> float:
        return _share_right(self.words, fitted(self.words, self.slots, costs=costs)[0])

    def notes_right(self, words: Sequence[DraftWord], least_seconds: float) -> float:
        tune = self.example.tune
        cut = recut(
            Part("vocals", "vocals", tune), tune, finished(words, tune), least_seconds
        ).notes
        arrays = []
        for notes in (self.example.song.tune, cut):
            arrays.append(np.array([(note.onset, note.offset) for note in notes]))
            arrays.append(midi_to_hz(np.array([note.pitch for note in notes])))
        return precision_recall_f1_overlap(*arrays, onset_tolerance=0.1, offset_ratio=None)[2]


def examples(soundfont: Path) -> tuple[list[Example], list[Example]]:
    """Return songs, and instrumentals whose whole tune is taken for a voice."""
    renderer, rng, sung, played = Renderer([soundfont]), np.random.default_rng(0), [], []
    for voice, tonic in VOICES.items():
        singer = Singer(voice)
        for sheet in SHEETS:
            song = render_song(sheet, singer, tonic, renderer, rng)
            heard = Transcription(parts=detect_parts(song.sound))
            sung.append(Example(sheet, song, single_line(singers(heard))))
    for program in LEADS:
        sheet = SHEETS[0].split("\n\n")[0]
        song = render_song(sheet, program, 64, renderer, rng)
        played.append(Example(sheet, song, song.tune))
    return sung, played


def tune_lyrics(soundfont: Path, model: str) -> Iterator[str]:
    """Yield the lines of a report."""
    whisper = Whisper(find_checkpoint(model, no_progress), "cpu")
    sung, played = ([Trial(example, whisper) for example in own] for own in examples(soundfont))
    yield from _weights(sung)
    for name, trials in (("sung", sung), ("instrumental", played)):
        found = [hear_passage(p, trial.listener, "en") for trial in trials for p in trial.passages]
        listed = ", ".join(sorted(f"{h.score:.2f} ({h.variety})" for h in found if h.words))
        yield f"Scores of {len(found)} {name} passages that have words (how many differ): {listed}"
    heard = [hear_words(t.passages, t.listener, "en", t.slots, lambda done: None) for t in sung]
    on_notes = [share_on_notes(words, t.slots) for t, words in zip(sung, heard, strict=True)]
    yield f"Syllables that begin on a note: {min(on_notes):.2f} to {max(on_notes):.2f}"
    for is_own in (True, False):
        shares = [
            match_sheet(parse_sheet(sheet), words, trial.example.tune, "en").agreement
            for (trial, words), sheet in product(zip(sung, heard, strict=True), SHEETS)
            if is_own == (sheet == trial.example.sheet)
        ]
        whose = "its own" if is_own else "another"
        yield f"A song's agreement with {whose} sheet: {min(shares):.2f} to {max(shares):.2f}"
    for least in (0.05, 0.12, 0.2, np.inf):
        pairs = zip(sung, heard, strict=True)
        right = fmean(trial.notes_right(words, least) for trial, words in pairs)
        yield f"Note F1 if syllables cut notes at least {least} s from their edges: {right:.3f}"
    for sure in (0, 0.4, 0.6, 0.8, 1):
        pairs = zip(sung, heard, strict=True)
        right = fmean(_likeness(trial.words, corrected(words, sure)) for trial, words in pairs)
        yield f"Words right if returns correct those less sure than {sure}: {right:.3f}"


def _weights(trials: Sequence[Trial]) -> Iterator[str]:
    def figures(values: dict[str, float]) -> tuple[float, float]:
        costs = replace(COSTS, **{name: values[name] for name in asdict(COSTS)})
        focus = replace(FOCUS, **{name: values[name] for name in asdict(FOCUS)})
        by_ear = fmean(trial.timed_right(costs, focus) for trial in trials)
        return by_ear, fmean(trial.roughly_right(costs) for trial in trials)

    shipped = asdict(COSTS) | asdict(FOCUS)
    # A rough setting swings by whole lines at a small change, so it has the lesser say.
    best = _climbed(shipped, lambda values: float(np.dot(figures(values), (1, 0.1))))
    for name, values in (("Shipped", shipped), ("Best", best)):
        by_ear, rough = figures(values)
        yield f"{name}: {by_ear:.3f} of words on their note by ear, {rough:.3f} roughly; {values}"


def _climbed(
    start: dict[str, float], merit: Callable[[dict[str, float]], float]
) -> dict[str, float]:
    """Scale one value at a time, for as long as that gains anything to speak of."""
    best, highest, has_moved = start, merit(start), True
    while has_moved:
        has_moved = False
        for name, factor in product(start, (0.6, 1.5)):
            tried = best | {name: round(best[name] * factor, 3)}
            if (value := merit(tried)) > highest + _LEAST_GAIN:
                best, highest, has_moved = tried, value, True
    return best


def _share_right(true: Sequence[DraftWord], found: Sequence[DraftWord]) -> float:
    pairs = zip(true, found, strict=True)
    return fmean(abs(a.onsets[0] - b.onsets[0]) < _RIGHT_SECONDS for a, b in pairs)


def _likeness(true: Sequence[DraftWord], found: Sequence[DraftWord]) -> float:
    texts = ([plain(word.text) for word in side] for side in (true, found))
    return SequenceMatcher(None, next(texts), next(texts), autojunk=False).ratio()
