"""A score as a LilyPond file, put together with abjad."""

import textwrap
import unicodedata

import abjad

from mimt.export.lilypond.drums import legend_markup, style_table
from mimt.export.lilypond.music import chord_music, note_name, voice_music
from mimt.export.lilypond.volumes import volumes_of
from mimt.export.text import printable
from mimt.notation.score import Bar, Score, ScorePart, Staff

# In points. A part is read from a stand; a full score must get a system or two on a page.
PART_STAFF_SIZE, SCORE_STAFF_SIZE, SMALLEST_STAFF_SIZE = 19, 16, 9
# A page has room for this many staves at one point of staff size.
STAVES_AT_ONE_POINT = 260
# A longer title is wrapped.
TITLE_LETTERS, TITLE_LINES = 50, 6
# The margin for a full score's names, in millimetres per letter.
INDENT_PER_LETTER, MAX_LABEL_LETTERS = 1.7, 24

_LAYOUT = r"""\numericTimeSignature
\context {
    \Score
    autoBeaming = ##f
    majorSevenSymbol = \markup "maj7"
    \override SpacingSpanner.base-shortest-duration = #(ly:make-moment 1/16)
    \override SpacingSpanner.spacing-increment = 1.3
    \override MultiMeasureRest.expand-limit = 1
    \override MetronomeMark.padding = 2
    \override BarNumber.padding = 1.5
    \override TupletBracket.bracket-visibility = #'if-no-beam
}
\context {
    \Staff
    ottavationMarkups = #ottavation-simple-ordinals
}
\context {
    \ChordNames
    \override ChordName.font-size = 0.5
    \override VerticalAxisGroup.nonstaff-relatedstaff-spacing.padding = 1
}
\context {
    \DrumVoice
    \override DynamicLineSpanner.staff-padding = 4.5
    countPercentRepeats = ##t
    repeatCountVisibility = #(every-nth-repeat-count-visible 4)
}"""


def to_lilypond(score: Score) -> str:
    """Return the source of a player's part or, if the score has several, of the full score.

    The full score leaves out the tablature, and has the chord symbols once, at the top.
    """
    staves = sum(not staff.tuning for part in score.parts for staff in part.staves)
    size = max(min(SCORE_STAFF_SIZE, STAVES_AT_ONE_POINT // staves), SMALLEST_STAFF_SIZE)
    items = [
        f"#(set-global-staff-size {PART_STAFF_SIZE if len(score.parts) == 1 else size})",
        abjad.Block("header", _header(score)),
        abjad.Block("paper", _paper(score)),
        abjad.Block("layout", _LAYOUT.splitlines()),
    ]
    if len(volumes := volumes_of(score)) == 1:
        items += _music(score)
    else:
        for volume in volumes:
            joins = _joins(is_first=volume is volumes[0], is_last=volume is volumes[-1])
            items.append(abjad.Block("bookpart", [*joins, *_music(volume)]))
    document = abjad.LilyPondFile(items, lilypond_version_token=r'\version "2.24.0"')
    return f"{abjad.lilypond(document)}\n"


def _music(score: Score) -> list[abjad.Block | str]:
    is_part = len(score.parts) == 1
    system = abjad.Score(name="Score")
    with_chords = max(score.parts, key=lambda part: len(part.chords))
    if with_chords.chords:
        system.append(_context("ChordNames", chord_music(with_chords, score.bars), "chordmode"))
    system.extend([_part(part, score.bars, is_part) for part in score.parts])
    if is_part:
        abjad.setting(system).skipBars = True
    if score.bars[0].number > 1:
        abjad.setting(system).currentBarNumber = score.bars[0].number
    items: list[abjad.Block | str] = [abjad.Block("score", [system])]
    if is_part and score.parts[0].legend:
        items.append(legend_markup(score.parts[0].legend))
    return items


def _joins(*, is_first: bool, is_last: bool) -> list[abjad.Block]:
    """Return the settings with which a volume's pages read on from those before."""
    paper = ["print-first-page-number = ##t"] * (not is_first)
    paper += ["ragged-last-bottom = ##f"] * (not is_last)
    header = ["title = ##f", "poet = ##f"] * (not is_first)
    return [abjad.Block("paper", paper), abjad.Block("header", header)]


def _quote(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _header(score: Score) -> list[str]:
    title, text = _quote(score.title), printable(score.title)
    has_wide_letters = any(unicodedata.east_asian_width(letter) == "W" for letter in text)
    width = TITLE_LETTERS // 2 if has_wide_letters else TITLE_LETTERS
    if len(text) > width:
        lines = " ".join(map(_quote, textwrap.wrap(text, width, max_lines=TITLE_LINES)))
        title = rf"\markup \fontsize #-1 \center-column {{ {lines} \vspace #0.3 }}"
    fields = [f"title = {title}", "tagline = ##f"]
    if len(score.parts) == 1:
        fields.append(f"instrument = {_quote(score.parts[0].label)}")
        if score.parts[0].remark:
            fields.append(f"poet = {_quote(score.parts[0].remark)}")
    return fields


def _paper(score: Score) -> list[str]:
    indent = short_indent = 0.0
    if len(score.parts) > 1:
        indent = _indent([part.label for part in score.parts])
        short_indent = _indent([part.short_label for part in score.parts])
    return [
        f'#(set-paper-size "{score.paper}")',
        "top-margin = 12",
        "bottom-margin = 12",
        "left-margin = 14",
        "right-margin = 14",
        f"indent = {indent:.0f}",
        f"short-indent = {short_indent:.0f}",
        "markup-system-spacing.padding = 3",
        "top-system-spacing.padding = 3",
        f"system-system-spacing.padding = {5 if len(score.parts) > 1 else 3}",
    ]


def _indent(labels: list[str]) -> float:
    return 3 + INDENT_PER_LETTER * min(max(map(len, labels)), MAX_LABEL_LETTERS)


def _part(part: ScorePart, bars: tuple[Bar, ...], is_alone: bool) -> abjad.Context:
    staves = [_staff(part, staff, bars) for staff in part.staves if is_alone or not staff.tuning]
    outer: abjad.Context = staves[0]
    if len(staves) > 1:
        kind = "StaffGroup" if part.staves[-1].tuning else "PianoStaff"
        outer = abjad.StaffGroup(staves, lilypond_type=kind)
    if not is_alone:
        abjad.setting(outer).instrumentName = rf"\markup {_quote(part.label)}"
        abjad.setting(outer).shortInstrumentName = rf"\markup {_quote(part.short_label)}"
    return outer


def _staff(part: ScorePart, staff: Staff, bars: tuple[Bar, ...]) -> abjad.Staff:
    is_kit = staff.measures[0].clef == "percussion"
    prefix = "Drum" if is_kit else "Tab" if staff.tuning else ""
    voices = [
        _context(f"{prefix}Voice", voice_music(part, staff, number, bars), "drummode" * is_kit)
        for number in range(len(staff.measures[0].voices))
    ]
    written = abjad.Staff(voices, lilypond_type=f"{prefix}Staff", simultaneous=True)
    if is_kit:
        abjad.setting(written).drumStyleTable = style_table(staff.drums)
        voices[1].remove_commands.append("Percent_repeat_engraver")
    if staff.tuning:
        strings = (
            abjad.NamedPitch(note_name(string.step, string.alter), octave=string.octave)
            for string in staff.tuning.strings
        )
        names = " ".join(abjad.NamedPitch(s.number + staff.tuning.capo).name for s in strings)
        abjad.setting(written).stringTunings = rf"\stringTuning <{names}>"
    return written


def _context(kind: str, lines: list[str], mode: str) -> abjad.Context:
    context = abjad.Context(lilypond_type=kind)
    if mode:
        lines = [rf"\{mode} {{", *(f"    {line}" for line in lines), "}"]
    abjad.attach(abjad.LilyPondLiteral(lines, site="opening"), context)
    return context
