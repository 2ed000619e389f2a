"""Small sets of our own, in the layouts of GuitarSet, MAESTRO and Slakh."""

import contextlib
import json
from pathlib import Path

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError
from mimt.evaluation import find_clips
from mimt.evaluation.labels import Labels, read_labels
from tests.synthesis import RATE, render, tune, write_midi

PITCHES = (52, 55, 57, 59)
QUARTERS = [(1 + number, 0.9, pitch) for number, pitch in enumerate(PITCHES)]
METADATA = """\
UUID: 1a
stems:
  S00: {audio_rendered: false, is_drum: false, program_num: 33}
  S01: {audio_rendered: true, is_drum: true, program_num: 128}
  S02: {audio_rendered: false, is_drum: false, program_num: 103}
  S03: {audio_rendered: true, is_drum: false, program_num: 26}
"""


def placed(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write_sound(path, shift=0):
    soundfile.write(placed(path), render(tune([pitch + shift for pitch in PITCHES]), 3), RATE)


def jams():
    def rows(*values):
        return [{"time": (n + 1) / 2, "duration": 0.45, "value": v} for n, v in enumerate(values)]

    notes = rows(*(pitch + 0.1 for pitch in PITCHES))
    beats = ({"position": n, "measure": 1, "num_beats": 3, "beat_units": 4} for n in (3, 1, 2))
    spaces = [
        ("pitch_contour", {"time": [0.5], "value": [{"voiced": True, "frequency": 165}]}),
        ("note_midi", notes[:2]), ("note_midi", []), ("note_midi", notes[2:]),
        ("beat_position", rows(*beats)), ("tempo", rows(120)), ("key_mode", rows("Eb:minor")),
    ]  # fmt: skip
    return {"annotations": [{"namespace": name, "data": data} for name, data in spaces]}


@pytest.mark.parametrize("folders", [("annotation", "audio_mono-mic"), (".", ".")])
def test_guitarset_is_scored_by_its_microphone(cli, folders):
    placed(Path("set", folders[0], "00_Rock1-120-Eb_solo.jams")).write_text(json.dumps(jams()))
    write_sound(Path("set", folders[1], "00_Rock1-120-Eb_solo_mic.wav"))
    write_sound(Path("set/audio_hex-pickup_original/00_Rock1-120-Eb_solo_hex.wav"), 1)
    (clip,) = find_clips(Path("set"))
    assert read_labels(clip.labels) == Labels(
        notes=tuple((n.onset, n.offset, n.pitch + 0.1, "guitar") for n in tune(PITCHES)),
        annotated=("guitar",), present=("guitar",), beats=(0.5, 1, 1.5), downbeats=(1,),
        tempo=120, beats_per_bar=3, meter="3/4", key="Eb minor",
    )  # fmt: skip
    write_midi(placed(Path(f"results/{clip.source.stem}.mid")), {25: QUARTERS})
    report = json.loads(cli("evaluate", "set", "--estimates", "results", "--json").stdout)
    assert report["sets"]["set"]["clips"]["00_Rock1-120-Eb_solo_mic"]["onset"] == 1


def test_maestro_gives_its_test_split_and_each_year(tmp_path):
    table = ["canonical_composer,canonical_title,split,year,midi_filename,audio_filename,duration"]
    for name, split in (("a--1.x", "test"), ("b", "train")):
        table.append(f'Zoë,"Study, Op. 1",{split},2018,2018/{name}.midi,2018/{name}.wav,3')
        write_sound(tmp_path / f"2018/{name}.wav")
        write_midi(tmp_path / f"2018/{name}.midi", {0: QUARTERS})
    (tmp_path / "maestro-v3.0.0.csv").write_text("\n".join(table), encoding="utf-8")
    (tmp_path / "maestro-v3.0.0.json").write_text("{}")
    (clip,) = find_clips(tmp_path)
    assert (clip.name, clip.source) == ("a--1.x", tmp_path / "2018/a--1.x.wav")
    assert tuple(note.pitch for note in read_labels(clip.labels).notes) == PITCHES
    assert len(find_clips(tmp_path / "2018")) == 2


def write_slakh(song, bass_shift):
    placed(song / "metadata.yaml").write_text(METADATA)
    write_sound(song / "mix.flac")
    write_midi(song / "all_src.mid", {0: [(beat, 1, 60) for beat in range(12)]}, meters=[(0, 3, 4)])
    for stem, program in (("S00", 33), ("S01", "drums"), ("S02", 103), ("S03", 26)):
        write_midi(placed(song / f"MIDI/{stem}.mid"), {program: QUARTERS})
        if stem != "S02":
            write_sound(song / f"stems/{stem}.flac", bass_shift * (stem == "S00"))


@pytest.mark.parametrize("bass_shift", [-12, 0])
def test_slakh_has_the_notes_that_were_rendered_as_they_sound(tmp_path, bass_shift):
    write_slakh(tmp_path / "test/Track01876", bass_shift)
    write_slakh(tmp_path / "train/Track00001", 0)
    (clip,) = find_clips(tmp_path)
    assert (clip.name, clip.source.name) == ("Track01876", "mix.flac")
    labels = read_labels(clip.labels)
    assert set(labels.present) == set(labels.annotated) == {"bass", "drums", "guitar"}
    for family, shift in (("bass", bass_shift), ("guitar", 0)):
        assert tuple(n.pitch - shift for n in labels.notes if n.family == family) == PITCHES
    assert (labels.meter, labels.downbeats[:2]) == ("3/4", (0, 1.5))
    for folder in ("train", "train/Track00001"):
        assert [clip.name for clip in find_clips(tmp_path / folder)] == ["Track00001"]


JUNK = st.recursive(
    st.sampled_from([None, True, -1, 300, 1e99, "x", "note_midi"]),
    lambda inner: (
        st.lists(inner) | st.dictionaries(st.sampled_from(["S00", "value", "time"]), inner)
    ),
    max_leaves=4,
)


@given(st.data())
def test_any_value_in_a_sets_labels_is_read_or_refused_plainly(tmp_path, data):
    content, stems = jams(), {"S00": {"program_num": 0}}
    annotation = data.draw(st.sampled_from(content["annotations"][3:]))
    for owner in data.draw(st.permutations([content, annotation, annotation["data"][0]]))[:1]:
        owner[data.draw(st.sampled_from(list(owner)))] = data.draw(JUNK)
    owner = data.draw(st.sampled_from([stems, stems["S00"]]))
    owner[next(iter(owner))] = data.draw(JUNK)
    write_midi(placed(tmp_path / "MIDI/S00.mid"), {0: QUARTERS})
    for name, written in (("a.jams", content), ("metadata.yaml", {"stems": stems})):
        (tmp_path / name).write_text(json.dumps(written))
        with contextlib.suppress(MimtError):
            assert all(0 <= note.pitch < 128 for note in read_labels(tmp_path / name).notes)
