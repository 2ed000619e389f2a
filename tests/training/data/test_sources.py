import tarfile
from pathlib import Path, PurePosixPath

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from tests.synthesis import RATE, piano_tone, write_midi
from training.data.hydrogen import drum_key, read_hydrogen_kit
from training.data.nsynth import read_nsynth
from training.data.performances import read_recordings
from training.data.samples import pitch_in_name, read_samples
from training.data.singing import read_singing
from training.data.songs import parse_song
from training.data.soundfonts import read_soundfont
from training.data.sounds import load_sounds, store_sounds

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


def loudest_pitch(audio):
    hz = np.abs(np.fft.rfft(audio, 64_000)).argmax() / 4
    return round(69 + 12 * np.log2(hz / 440))


def write_tone(path, pitch=69, silence=0.0):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.pad(piano_tone(pitch, 0.5), (int(silence * RATE), 0)) / 2, RATE)


def test_nsynth_reads_the_same_from_its_folder_and_its_archive(nsynth, tmp_path):
    with tarfile.open(tmp_path / "nsynth-valid.jsonwav.tar.gz", "w:gz") as archive:
        archive.add(nsynth, "nsynth-valid")
    for source in (nsynth, tmp_path / "nsynth-valid.jsonwav.tar.gz"):
        sounds = list(read_nsynth(source))
        assert len(sounds) == 39 and {sound.family for sound in sounds} == {"piano"}
        assert all(loudest_pitch(sound.audio) == sound.pitch for sound in sounds)


def test_a_truncated_archive_is_named(nsynth, tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.add(nsynth, "nsynth-valid")
    (tmp_path / "a.tar.gz").write_bytes((tmp_path / "a.tar.gz").read_bytes()[:50_000])
    with pytest.raises(MimtError, match=r"a\.tar\.gz: not a whole tar archive"):
        list(read_nsynth(tmp_path / "a.tar.gz"))


def test_samples_start_at_their_attack_and_survive_storage(tmp_path):
    write_tone(tmp_path / "in/Guitar/mine/A4 soft.WAV", silence=0.2)
    (tmp_path / "in/Guitar/mine/._A4 soft.WAV").write_bytes(b"from a Mac")
    store_sounds(read_samples(tmp_path / "in"), tmp_path / "out")
    (sound,) = load_sounds(tmp_path / "out")
    assert (sound.family, sound.instrument, sound.pitch) == ("guitar", "mine", 69)
    assert loudest_pitch(sound.audio) == 69 and np.abs(sound.audio[:160]).max() > 16_000


@given(st.integers(12, 127), st.sampled_from(["", "_ff", " (2)"]))
def test_a_pitch_is_read_from_its_number_or_its_name(pitch, rest):
    names = ["C", "C#", "D", "Eb", "E", "F", "Fs", "G", "ab", "A", "Bb", "b"]
    assert pitch_in_name(f"{names[pitch % 12]}{pitch // 12 - 1}{rest}") == pitch
    assert pitch_in_name(f"{pitch:03}{rest}") == pitch


@given(st.text("ABGbs#0149_ ", max_size=5) | st.text())
def test_any_name_gives_a_midi_pitch_or_none(name):
    assert pitch_in_name(name) in (None, *range(128))


@pytest.mark.parametrize(
    ("name", "key"),
    [("Kick 2", 36), ("Open HH", 46), ("Hat Closed", 42), ("Floor Tom", 43), ("Snare Roll", None)],
)
def test_drums_are_known_by_their_names(name, key):
    assert drum_key(name) == key


def test_a_hydrogen_kit_gives_its_layers(tmp_path):
    write_tone(tmp_path / "a.wav")
    (tmp_path / "drumkit.xml").write_text(
        "<drumkit_info><instrumentList><instrument><name>Snare</name><layer><filename>a.wav"
        "</filename><min>0.5</min><max>1</max></layer></instrument></instrumentList></drumkit_info>"
    )
    assert [(sound.pitch, sound.force) for sound in read_hydrogen_kit(tmp_path)] == [(38, 0.75)]


@pytest.mark.skipif(not SOUNDFONT.exists(), reason="needs Debian's timgm6mb-soundfont")
def test_a_soundfonts_piano_sounds_its_pitch():
    sound = next(sound for sound in read_soundfont(SOUNDFONT) if sound.pitch == 81)
    assert (sound.family, loudest_pitch(sound.audio)) == ("piano", 81)


def test_the_pedal_holds_a_note_until_it_is_lifted(tmp_path):
    path = write_midi(tmp_path / "a.mid", {0: [(0, 1, 60), (5, 1, 62)]}, pedal=[(0.5, 127), (4, 0)])
    (track,) = parse_song(PurePosixPath("a.mid"), path.read_bytes()).tracks
    assert track.notes[:, :3] == pytest.approx(np.array([(0, 2, 60), (2.5, 3, 62)]))


def test_a_recording_without_its_notes_is_refused(tmp_path):
    write_tone(tmp_path / "take.wav")
    with pytest.raises(MimtError, match=r"take: no \.mid or \.json"):
        list(read_recordings(tmp_path))


def test_singing_is_labelled_from_its_pitch_and_sung_again_to_its_new_labels(tmp_path):
    time = np.arange(24_000) / 16_000
    pitch = np.repeat([57, 60, 62], 8000) + 0.4 * np.sin(2 * np.pi * 6 * time)
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((pitch - 69) / 12)) / 16_000
    voice = sum(np.sin(n * phase) / n**2 for n in range(1, 9))
    soundfile.write(tmp_path / "take.wav", voice / 3, 16_000)
    original, *versions = read_singing(tmp_path)
    assert [label[2] for label in original.labels] == [57, 60, 62]
    assert [label[0] for label in original.labels] == pytest.approx([0, 0.5, 1], abs=0.04)
    assert len({len(take.audio) for take in (original, *versions)}) == 3  # each at its own pace
    for resung in versions:
        assert resung.labels[-1][1] * 16_000 == pytest.approx(len(resung.audio), abs=800)
        for onset, offset, sung, _ in resung.labels:
            first, last = (int((onset + share * (offset - onset)) * 16_000) for share in (0.3, 0.8))
            assert abs(loudest_pitch(resung.audio[first:last]) - sung) <= 1
