"""Single notes from NSynth (Engel et al., 2017), as the official folder or archive."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.archives import AUDIO_SUFFIXES, decode, parse_json, read_files
from training.data.sounds import Waveform, single_note

# The name holds all that we need, which spares reading examples.json (150 MB in the full set).
_NAME = re.compile(
    r"(?P<instrument>(?P<family>[a-z_]+)_(?P<source>acoustic|electronic|synthetic)_\d+)"
    r"-(?P<pitch>\d+)-(?P<velocity>\d+)"
)
_FAMILIES = {"keyboard": "piano", "string": "strings", "vocal": "vocals", "synth_lead": "synth"}
_HELD_SECONDS = 3  # then the key is released


def read_nsynth(source: Path) -> Iterator[Waveform]:
    """Yield every note but those that a `pitch_doubtful.json` in the set lists."""
    doubtful = set()
    if (listing := source / "pitch_doubtful.json").exists():
        doubtful = set(parse_json(PurePosixPath(listing), listing.read_bytes()))

    def wanted(name: PurePosixPath) -> bool:
        is_note = name.suffix in AUDIO_SUFFIXES and _NAME.fullmatch(name.stem) is not None
        return is_note and name.stem not in doubtful

    for name, content in read_files(source, wanted):
        note = _NAME.fullmatch(name.stem)
        assert note
        family = _FAMILIES.get(note["family"], note["family"])
        if note["source"] == "synthetic" and family != "bass":
            family = "synth"
        audio = decode(name, content, SAMPLE_RATE)[: _HELD_SECONDS * SAMPLE_RATE]
        force = int(note["velocity"]) / 127
        yield from single_note(note["instrument"], family, audio, int(note["pitch"]), force)
