"""Whatever a parser accepts must get through the later stages; the rest gets a MimtError."""

import json
import zipfile
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import getitem
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mimt
from mimt import MimtError
from mimt.audio import load_recording
from mimt.evaluation.sheets import read_sheet
from mimt.music.transcription import Chord, KeyChange, MeterChange, TempoChange
from mimt.options import resolve_options
from mimt.runtime.bundled import CONFIGS
from tests.synthesis import duet, encode, render, tune, write_midi

# Where, as a share of the length; how many bytes go; and what comes in their place.
PIECES = st.binary(max_size=3) | st.sampled_from(
    [b"\xff", b"\x7f", b"\0", b"-", b"9", b'"', b"[", b"\n", b"1e999", b"\\u0000"]
)
DAMAGE = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 3), PIECES), min_size=1, max_size=3
)
# Values that are valid somewhere, by the type that they replace.
EDGES = {
    float: [-59.0, 0.0, 1e-9, 0.001, 0.5, 5.0, 7.999, 8.0, 40.0, 400.0, 2000.0],
    int: [0, 1, 11, 21, 127],
    str: ["", "score", "1/1", "32/32", "7/16", "32/1", "Cb", "a#m", "drums", "guitar", "piano"],
    list: [[]],
}


def damaged(content, damage):
    for share, removed, inserted in damage:
        place = share * len(content) // 10_000
        content = content[:place] + inserted + content[place + removed :]
    return content


def assert_engraves(transcription, folder):
    files = mimt.engrave(transcription, folder, formats="musicxml,midi,ly,txt", end=60).files
    assert fromstring(files[1].read_bytes()).find(".//note") is not None


def places(content, place=()):
    if isinstance(content, dict | list):
        keys = content if isinstance(content, dict) else {0, len(content) - 1} if content else ()
        for key in sorted(keys):
            yield (*place, key)
            yield from places(content[key], (*place, key))


@given(st.data())
def test_an_edited_transcription_is_engraved_or_refused(tmp_path, data):
    full = replace(
        duet(),
        chords=(Chord(0, 4, 0, "maj"), Chord(4, 8, 7, "7", 11)),
        tempo_changes=(TempoChange(0, 120), TempoChange(4, 130)),
        meter_changes=(MeterChange(0, "4/4"), MeterChange(4, "2/2")),
        key_changes=(KeyChange(0, "C major"), KeyChange(4, "G major")),
    )
    mimt.save(data.draw(st.sampled_from([duet(), full])), path := tmp_path / "edited.json")
    content = json.loads(path.read_text())
    for _ in range(data.draw(st.integers(1, 8))):
        *way, key = data.draw(st.sampled_from(list(places(content))))
        owner = reduce(getitem, way, content)
        old = owner[key]
        owner[key] = data.draw(st.sampled_from(EDGES.get(type(old), [None])))
        path.write_text(json.dumps(content))
        try:
            mimt.load(path)
        except MimtError:
            owner[key] = old
    path.write_text(json.dumps(content))
    with suppress(MimtError):
        assert_engraves(path, tmp_path / "out")


@given(st.dictionaries(st.integers(8, 180), st.integers(0, 255), min_size=1, max_size=3))
def test_a_damaged_midi_file_is_engraved_or_refused(tmp_path, damage):
    tracks = {0: [(beat, 1, 62 + beat) for beat in range(6)], "drums": [(0, 1, 36), (3, 1, 38)]}
    events = {"meters": [(0, 3, 4), (3, 6, 8)], "keys": [(0, 2, 0)], "pedal": [(0, 127), (2, 0)]}
    path = write_midi(tmp_path / "a.mid", tracks, tempos=[(0, 120), (3, 90)], **events)
    path.write_bytes(bytes(damage.get(at, byte) for at, byte in enumerate(path.read_bytes())))
    with suppress(MimtError):
        assert_engraves(mimt.transcribe(path, end=60), tmp_path / "out")


@given(DAMAGE)
def test_a_damaged_config_gives_options_or_names_its_file(tmp_path, damage):
    lines = (CONFIGS / "transcribe.toml").read_text().splitlines()
    keys = (line.removeprefix("# ") for line in lines if " = " in line or "[detectors" in line)
    every_key = "\n".join(key for key in keys if not key.startswith("stems")).encode()
    (tmp_path / "a.toml").write_bytes(damaged(every_key, damage))
    try:
        assert resolve_options({}, tmp_path / "a.toml").jobs >= 1
    except MimtError as error:
        assert str(error).startswith(f"{tmp_path / 'a.toml'}: ")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for name, codec in (("flac", "flac"), ("mp3", "libmp3lame"), ("m4a", "aac"), ("mka", "aac")):
        encode(folder / f"a.{name}", render(tune(start=0), 0.3), codec)
    _, sheet, *_ = mimt.engrave(duet(), folder, formats="musicxml").files
    with zipfile.ZipFile(folder / "a.mxl", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("META-INF/container.xml", '<c><rootfile full-path="s.xml"/></c>')
        archive.write(sheet, "s.xml")
    return {path.suffix: path.read_bytes() for path in folder.iterdir()}


def overwritten(content, damage):
    """Containers count bytes, so most would notice any other length at once."""
    return damaged(content, [(share, len(inserted), inserted) for share, _, inserted in damage])


@given(st.sampled_from([".flac", ".mp3", ".m4a", ".mka"]), DAMAGE)
def test_damaged_audio_gives_sound_or_is_refused(files, tmp_path, suffix, damage):
    (tmp_path / "a").write_bytes(overwritten(files[suffix], damage))
    with suppress(MimtError):
        assert np.isfinite(load_recording(tmp_path / "a").samples).all()


@given(st.sampled_from([".musicxml", ".mxl"]), DAMAGE)
def test_a_damaged_score_is_read_or_refused(files, tmp_path, suffix, damage):
    (tmp_path / "a").write_bytes(overwritten(files[suffix], damage))
    with suppress(MimtError):
        assert len(read_sheet(tmp_path / "a").notes) <= 32  # voice, bass and its tablature
