from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.music.transcription import Family
from mimt.separation.stem_files import check_folders, find_stem_files, folder_for_song, stem_of

NAMES = {
    "vocals": ["Vocals", "VOCALS", "vOcAlS", "12_LeadVox", "BVs 2", "Piano Man_(Vocals)"],
    "drums": ["drums", "DRUMS", "01_Kick", "OH L", "Bass Drum", "Hi-Hat", "Tom2"],
    "bass": ["Bass", "BassDI", "Bass Guitar", "Synth Bass", "Oh Darling - bass"],
    "guitar": ["guitar", "ElecGtr1", "Guitars", "12 string guitar"],
    "piano": ["Piano", "Keys"],
    "accompaniment": ["accompaniment", "no_vocals", "No_Drums", "song (Instrumental)"],
    "other": ["Other", "Track 7", "bassist's aunt"],
    "mixture": ["mixture", "Rough Mix"],
}


@pytest.mark.parametrize(("stem", "name"), [(s, n) for s, names in NAMES.items() for n in names])
def test_files_are_known_by_their_usual_names(stem, name):
    assert stem_of(name) == stem


@given(st.text())
def test_any_name_means_something_known(name):
    assert stem_of(name) in {*get_args(Family), *NAMES, "click"}


def folder_of(root, *names):
    root.mkdir(exist_ok=True)
    for name in names:
        (root / name).touch()
    return root


def test_the_mix_the_click_and_other_files_are_no_stems(tmp_path):
    stems = "Kick.WAV", "Snare.aif", "bass.flac"
    rest = (
        "song.mp3",
        "mixture.wav",
        "no_vocals.wav",
        "click.wav",
        "._bass.flac",
        "bass.mid",
        "a.txt",
    )
    found = find_stem_files(folder_of(tmp_path, *stems, *rest), tmp_path / "song.mp3")
    assert {stem: len(files) for stem, files in found.items()} == {"drums": 2, "bass": 1}


def test_a_folder_of_songs_is_not_taken_for_stems(tmp_path):
    with pytest.raises(MimtError, match="no stems in it"):
        find_stem_files(folder_of(tmp_path, "first.mp3", "second.mp3"))


def test_several_songs_each_need_a_folder(tmp_path):
    songs = [tmp_path / name for name in ("a.mp3", "b.mp3", "c.mp3")]
    own = [folder_of(tmp_path / "a"), folder_of(tmp_path / "b.stems"), tmp_path]
    assert [folder_for_song(tmp_path, song) for song in songs] == own
    check_folders(tmp_path, songs[:2])
    with pytest.raises(MimtError, match="no folder 'c'"):
        check_folders(tmp_path, songs)
