"""The kit in LilyPond's language: its names for the drums, and where the score puts each."""

from collections.abc import Sequence

import abjad

from mimt.notation.score import Drum

# LilyPond's short names for General MIDI's percussion, from note 35 up.
_IN_ORDER = (
    "bda bd ss sn hc sne tomfl hh tomfh hhp toml hho tomml tommh cymc tomh cymr cymch rb tamb "
    "cyms cb cymcb vibs cymrb boh bol cghm cgho cgl timh timl agh agl cab mar whs whl guis "
    "guil cl wbh wbl cuim cuio trim trio"
)
_NAMES = dict(enumerate(_IN_ORDER.split(), start=35))
_FOR_ANY_OTHER = "tt"
_STYLES = {"normal": "()", "circled-cross": "xcircle"}
_MIDDLE_LINE = 6


def drum_name(drum: Drum) -> str:
    return _NAMES.get(drum.midi, _FOR_ANY_OTHER)


def legend_markup(drums: Sequence[Drum]) -> str:
    """Return a row of little staves, each with one drum's sign and its name below."""
    signs = (
        r"\center-column { \score { \new DrumStaff \with { \remove Time_signature_engraver "
        rf"drumStyleTable = {style_table([drum])} }} \drummode {{ \stemUp {drum_name(drum)}4 }} "
        rf'\layout {{ indent = 0 }} }} \small "{drum.name}" \vspace #0.5 }} \hspace #2'
        for drum in drums
    )
    return "\\markup \\override #'(baseline-skip . 5) \\wordwrap {\n" + "\n".join(signs) + "\n}"


def style_table(drums: Sequence[Drum]) -> str:
    """Return the Scheme table that gives each drum its line and note head."""
    named = {abjad.lyconst.drums[drum_name(drum)]: drum for drum in drums}
    rows = (
        f"({name} {_STYLES.get(drum.shape, drum.shape)} {'open' if drum.is_open else '#f'} "
        f"{drum.place.height - _MIDDLE_LINE})"
        for name, drum in sorted(named.items())
    )
    return f"#(alist->hash-table '({' '.join(rows)}))"
