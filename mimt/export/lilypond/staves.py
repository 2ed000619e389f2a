"""A part's staves, with the words under them."""

import abjad

from mimt.export.lilypond.drums import style_table
from mimt.export.lilypond.form import context
from mimt.export.lilypond.tokens import pitch_name, quoted
from mimt.export.lilypond.voices import cue_texts, figure_texts, voice_texts
from mimt.export.lilypond.words import lyric_rows
from mimt.notation.editions.edition import Edition, PrintedPart
from mimt.notation.score import Staff, Tuning

# In staff spaces: the gap between tablature and its stems, and their length.
STEM_GAP, STEM_LENGTH = 0.6, 2.0
_SUNG = "Sung"


def part_contexts(edition: Edition, part: PrintedPart) -> list[abjad.Context]:
    first, *others = (_staff(edition, part, staff) for staff in part.staves)
    contexts = [first, *lyric_rows(edition, part, _SUNG), *others]
    if others:
        kind = "StaffGroup" if part.staves[-1].tuning else "PianoStaff"
        contexts = [abjad.StaffGroup(contexts, lilypond_type=kind)]
    if edition.names_staves:
        abjad.setting(contexts[0]).instrumentName = rf"\markup {quoted(part.label)}"
        abjad.setting(contexts[0]).shortInstrumentName = rf"\markup {quoted(part.short_label)}"
    return contexts


def _staff(edition: Edition, part: PrintedPart, staff: Staff) -> abjad.Staff:
    is_kit = staff.measures[0].clef == "percussion"
    prefix = "Drum" if is_kit else "Tab" if staff.tuning else ""
    voices = [
        context(
            f"{prefix}Voice", edition, voice_texts(edition, part, staff, n), "drummode" * is_kit
        )
        for n in range(len(staff.measures[0].voices))
    ]
    for voice in voices[1:]:
        voice.remove_commands.extend(["Percent_repeat_engraver", "Double_percent_repeat_engraver"])
    written = abjad.Staff(voices, lilypond_type=f"{prefix}Staff", simultaneous=True)
    if staff is part.staves[0]:
        voices[0].name = _SUNG if part.lyrics else None
        if part.signatures_once:
            abjad.attach(abjad.LilyPondLiteral(r"\signaturesOnce", site="opening"), voices[0])
        if part.cues:
            written.append(context("CueVoice", edition, cue_texts(edition, part)))
        if part.figures:
            written.append(context(f"{prefix}Voice", edition, figure_texts(edition, part)))
            written.consists_commands.append("Measure_spanner_engraver")
    else:
        abjad.setting(voices[0]).countPercentRepeats = False
    if is_kit:
        abjad.setting(written).drumStyleTable = style_table(staff.drums)
    if staff.tuning:
        names = " ".join(pitch_name(string, staff.tuning.capo) for string in staff.tuning.strings)
        abjad.setting(written).stringTunings = rf"\stringTuning <{names}>"
        if part.is_tab_alone:
            for number, voice in enumerate(voices):
                _show_rhythm(voice, staff.tuning, is_upper=bool(number))
        else:
            # A line of slashes, rests or recalls needs no tablature under it.
            abjad.override(written).VerticalAxisGroup.remove_empty = True
            abjad.override(written).VerticalAxisGroup.remove_first = True
    return written


def _show_rhythm(voice: abjad.Context, tuning: Tuning, *, is_upper: bool) -> None:
    """Hang stems of one length under the tablature, and a second voice's over it."""
    side = 1 if is_upper else -1
    start = side * ((len(tuning.strings) - 1) / 2 + STEM_GAP)
    command = rf"\tabRhythm #{side} #{start:g} #{STEM_LENGTH:g}"
    abjad.attach(abjad.LilyPondLiteral(command, site="opening"), voice)
