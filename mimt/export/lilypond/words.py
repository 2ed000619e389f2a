"""What stands over and under the notes: chord symbols, their diagrams, and lyrics."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import abjad

from mimt.export.lilypond.form import cells_of, context, length_of, spaced
from mimt.export.lilypond.tokens import duration, note_name, quoted
from mimt.music.transcription import ChordQuality
from mimt.notation.editions.edition import ChordSymbol, Diagram, Edition, Lyric, PrintedPart

_MODIFIERS: dict[ChordQuality, str] = {
    "maj": "", "min": ":m", "dim": ":dim", "aug": ":aug", "sus2": ":sus2", "sus4": ":sus4",
    "5": ":1.5", "7": ":7", "maj7": ":maj7", "min7": ":m7", "hdim7": ":m7.5-", "dim7": ":dim7",
}  # fmt: skip
# A word's next syllable is never further on; if it seems so, it stands elsewhere.
MAX_HYPHEN_BARS = 4


def _chord(symbol: ChordSymbol | Diagram) -> str:
    """Return the chord with {} in the place of its length. A rest is printed as N.C."""
    if not symbol.root:
        return "r{}"
    bass = f"/{note_name(symbol.bass)}" if symbol.bass else ""
    return f"{note_name(symbol.root)}{{}}{_MODIFIERS[symbol.quality]}{bass}"


def chord_names(edition: Edition, symbols: Sequence[ChordSymbol]) -> abjad.Context:
    bars: dict[int, dict[Fraction, str]] = defaultdict(dict)
    for symbol in symbols:
        bars[symbol.bar][symbol.onset] = _chord(symbol)
    texts = {
        cell.start: spaced(
            bars[cell.start], length_of(edition, cell), lambda text, by: text.format(duration(by))
        )
        for cell in cells_of(edition)
    }
    return context("ChordNames", edition, texts, "chordmode")


def diagrams_markup(diagrams: Sequence[Diagram]) -> str:
    """Return the grips side by side, each under its name."""

    def drawn(diagram: Diagram) -> str:
        frets = "".join(f"{'x' if fret is None else fret or 'o'};" for fret in diagram.frets)
        name = rf"\new ChordNames \chordmode {{ {_chord(diagram).format(1)} }}"
        return (
            rf"\center-column {{ \score {{ {name} \layout {{ indent = 0 }} }} "
            rf"""\override #'(size . 1.3) \fret-diagram-terse "{frets}" """
            r"\vspace #0.3 } \hspace #3"
        )

    return "\\markup \\wordwrap {\n" + "\n".join(map(drawn, diagrams)) + "\n}"


def lyric_rows(edition: Edition, part: PrintedPart, voice: str) -> list[abjad.Context]:
    """Return a row for each verse, aligned with the notes of the voice of this name."""
    hidden = {index for sign in part.shorthand for index in sign.bars}
    lyrics = [lyric for lyric in part.lyrics if lyric.bar not in hidden]
    rows = []
    for verse in sorted({lyric.verse for lyric in lyrics}):
        own = [lyric for lyric in lyrics if lyric.verse == verse]
        bars: dict[int, dict[Fraction, str]] = defaultdict(dict)
        for lyric, following in zip(own, [*own[1:], None], strict=True):
            is_followed = following is not None and following.bar - lyric.bar <= MAX_HYPHEN_BARS
            bars[lyric.bar][lyric.onset] = _syllable(lyric, is_followed=is_followed)
            if lyric.held_to:
                # An extender runs up to the next syllable, so an empty one ends it.
                bar, onset = lyric.held_to
                events = part.staves[0].measures[bar].voices[0].events
                later = next((event.onset for event in events if event.onset > onset), None)
                bars[bar + (later is None)][later or Fraction(0)] = '""\n'
        texts = {
            cell.start: spaced(bars[cell.start], length_of(edition, cell), _lasting)
            for cell in cells_of(edition)
        }
        row = context("Lyrics", edition, texts, "lyricmode")
        abjad.setting(row).associatedVoice = quoted(voice)
        rows.append(row)
    return rows


def _syllable(lyric: Lyric, *, is_followed: bool) -> str:
    """Return the syllable with a line feed, which no quoted text has, where its length goes."""
    stanza = rf"\set stanza = {quoted(lyric.stanza)} " * bool(lyric.stanza)
    # LilyPond draws a tilde in a plain string as a tie.
    text = (
        rf"\markup \line {{ {quoted(lyric.text)} }} " if "~" in lyric.text else quoted(lyric.text)
    )
    goes_on = lyric.syllabic in ("begin", "middle") and is_followed
    return f"{stanza}{text}\n{' --' if goes_on else ' __' * bool(lyric.held_to)}"


def _lasting(syllable: str, length: Fraction) -> str:
    return syllable.replace("\n", duration(length))
