"""The kit in LilyPond's language: its names for the drums, and where the score puts each."""

import abjad

from mimt.notation.score import Drum, Staff

# LilyPond's short names for General MIDI's percussion, from note 35 up.
_NAMES = dict(
    enumerate(
        "bda bd ss sn hc sne tomfl hh tomfh hhp toml hho tomml tommh cymc tomh cymr cymch rb tamb "
        "cyms cb cymcb vibs cymrb boh bol cghm cgho cgl timh timl agh agl cab mar whs whl guis "
        "guil cl wbh wbl cuim cuio trim trio".split(),
        start=35,
    )
)
_FOR_ANY_OTHER = "tt"
_STYLES = {"normal": "()", "circled-cross": "xcircle"}
_MIDDLE_LINE = 6


def drum_name(drum: Drum) -> str:
    return _NAMES.get(drum.midi, _FOR_ANY_OTHER)


def style_table(staff: Staff) -> str:
    """Return the Scheme table that gives each of the staff's drums its line and note head."""
    drums = {abjad.lyconst.drums[drum_name(drum)]: drum for drum in staff.drums}
    rows = (
        f"({name} {_STYLES.get(drum.shape, drum.shape)} {'open' if drum.is_open else '#f'} "
        f"{drum.place.height - _MIDDLE_LINE})"
        for name, drum in sorted(drums.items())
    )
    return f"#(alist->hash-table '({' '.join(rows)}))"
