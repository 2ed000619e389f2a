"""Songs with a form, written as a letter for each bar, and a player who reads only the page."""

import random
from dataclasses import replace

from mimt.music.transcription import Chord, KeyChange, Section, Syllable, TempoChange, Word
from mimt.notation import NotationOptions, notate
from mimt.notation.editions import EditionOptions, editions_of
from tests.notation.composing import LEAD_IN, piece, play

BAR_SECONDS = 2.4
_PITCHES = (43, 45, 47, 48, 50, 52, 53, 55)


def at(bar):
    """Return when the bar begins, counted from 0."""
    return LEAD_IN + BAR_SECONDS * bar


def bars_of(letters, pitches=_PITCHES):
    """Each letter has its own eight eighths; "-" is a silent bar, and "~" two bars of one note."""
    special = {"-": "-:4", "~": f"{pitches[0]}:8"}

    def bar(letter):
        return " ".join(f"{pitch}:1/2" for pitch in random.Random(letter).choices(pitches, k=8))

    return " ".join(special.get(letter) or bar(letter) for letter in letters if letter != " ")


def sections_of(form):
    """Read "A8 B4" as a section A of eight bars, and then B of four."""
    sections, start = [], 0
    for word in form.split():
        sections.append(Section(at(start), at(start := start + int(word[1:])), word[0]))
    return tuple(sections)


def chords_of(roots):
    """Return a major chord to a bar on each of these pitch classes, and none for None."""
    return tuple(Chord(at(i), at(i + 1), r, "maj") for i, r in enumerate(roots) if r is not None)


def sung(part, text):
    """Return words like "ri-ver", a syllable to each of the part's notes; "_" holds one on."""
    notes, words = iter(part.notes), []
    for word in text.split():
        syllables = tuple(Syllable(next(notes).onset, piece) for piece in word.split("-"))
        if word != "_":
            onset, listed = syllables[0].onset, syllables if len(syllables) > 1 else ()
            words.append(Word(onset, syllables[-1].onset + 0.2, word.replace("-", ""), 0, listed))
    return tuple(words)


def documents(played, notation=None, **options):
    score = notate(played, NotationOptions(**notation or {}))
    return {e.name: e for e in editions_of(score, played, EditionOptions(**options))}


def bass_part(letters, form="", **options):
    played = piece(play("bass", bars_of(letters)), sections=sections_of(form))
    return documents(played, editions=("parts",), **options)["bass"]


def repetitive(seed):
    """Return a song of few bars that return in every way, with changes in awkward places."""
    rng = random.Random(seed)

    def section():
        phrase = "".join(rng.choices("abcd-", k=rng.choice([1, 2, 2, 3, 4])))
        letters = (phrase * 8)[: rng.choice([4, 6, 8])]
        return letters[:-1] + rng.choice([letters[-1], "x", "y"])

    kinds = {label: section() for label in "ABC"}
    order = rng.choices("ABC", k=rng.randint(2, 5))
    letters = "".join(kinds[label][:-1] + rng.choice([kinds[label][-1], "z"]) for label in order)
    form = " ".join(f"{label}{len(kinds[label])}" for label in order)
    change, roots = at(rng.randrange(len(letters))), {"a": 0, "b": 7, "c": 5}
    bass = play("bass", bars_of("e" + letters[1:].replace("--", "~", rng.randint(0, 2))))
    louder = [replace(n, velocity=110) if n.onset >= change else n for n in bass.notes]
    return piece(
        replace(bass, notes=tuple(louder)) if rng.random() < 0.4 else bass,
        play("drums", bars_of("e" + letters[1:].replace("b", "a"), (36, 38, 42))),
        sections=sections_of(form) if rng.random() < 0.8 else (),
        chords=chords_of(map(roots.get, letters)) if rng.random() < 0.6 else (),
        key="C major",
        key_changes=(KeyChange(0, "C major"), KeyChange(change, "F major")) * (rng.random() < 0.2),
        tempo_changes=(TempoChange(0, 100), TempoChange(change, 90)) * (rng.random() < 0.2),
    )


def follow_repeats(bars, span):
    """Return the bars of `span` in the order in which the repeat signs and endings play them."""
    order, index, back_to, passes = [], span.start, span.start, 1
    while index < span.stop:
        bar = bars[index]
        if bar.opens_repeat and back_to != index:
            back_to, passes = index, 1
        if not bar.ending or passes in bar.ending.passes:
            order.append(index)
            if passes < bar.closes_repeat:
                index, passes = back_to, passes + 1
                continue
        index += 1
    return order


def read_aloud(edition, part):
    """Return the bars whose written notes a player plays in turn, or None for a bar's rest."""
    signs = {index: sign for sign in part.shorthand for index in sign.bars}
    marks = {bar.mark.text: index for index, bar in enumerate(edition.bars) if bar.mark}
    figures = {figure.name: figure.bars for figure in part.figures}

    def read(index):
        sign = signs.get(index)
        if not sign:
            return index
        if sign.kind != "recall":
            return read(index - sign.period) if sign.period else None
        name = sign.text.split(",")[0]
        source = figures.get(name) or range(marks[name.removeprefix("as ")], sign.bars.start)
        order = source if name in figures else follow_repeats(edition.bars, source)
        return read(order[(index - sign.bars.start) % len(order)])

    return [read(index) for index in follow_repeats(edition.bars, range(len(edition.bars)))]
