"""Tell from their names what the files in a folder of stems hold."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from mimt.errors import MimtError
from mimt.storage.media import MIDI_SUFFIXES, is_folder, is_media, list_folder

MIXTURE = "mixture"
ACCOMPANIMENT = "accompaniment"
OTHER = "other"
_NOT_MUSIC = "click"

# What separators, studios and players call their tracks. Plurals are tried without their s.
_WORDS = {
    "vocals": "vocal vox voc voice singer singing choir bv bgv acapella",
    "drums": "drum kit kick snare hat hihat hh tom overhead oh cymbal ride crash perc percussion",
    "bass": "bass",
    "guitar": "guitar gtr git gt",
    "piano": "piano pno key keyboard rhodes wurlitzer",
    "strings": "string violin viola cello fiddle",
    "brass": "brass trumpet trombone horn tuba",
    "reed": "reed sax saxophone clarinet oboe bassoon",
    "flute": "flute",
    "organ": "organ hammond",
    "mallet": "mallet vibraphone vibe marimba xylophone glockenspiel",
    "synth": "synth synthesizer synthesiser pad",
    OTHER: "other",
    ACCOMPANIMENT: "accompaniment instrumental karaoke",
    _NOT_MUSIC: "click metronome talkback",
}
_STEM_OF_WORD = {word: stem for stem, words in _WORDS.items() for word in words.split()}
# Two words that together mean something else than the last of them.
_PAIRS = {
    ("bass", "guitar"): "bass",
    ("bass", "synth"): "bass",
    ("drums", "bass"): "drums",
    ("guitar", "strings"): "guitar",
    ("bass", "strings"): "bass",
}
_MIX_WORDS = {"mixture", "mix", "mixdown", "master", "original"}
_WITHOUT = {"no", "minus", "without"}  # Demucs writes no_vocals and minus_vocals


def stem_of(file_name: str) -> str:
    """Return a family, `MIXTURE`, `ACCOMPANIMENT`, or `OTHER` for a name that tells nothing.

    The last word that names an instrument decides, as a song's title comes first.
    """
    words = [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", file_name)]
    if not any(map(_meaning, words)):  # the capitals may mean nothing, as in "dRuMs"
        words = re.findall("[a-z]+", file_name.lower())
    meanings = [_meaning(word) for word in words]
    for index in reversed(range(len(words))):
        if stem := meanings[index]:
            if index and words[index - 1] in _WITHOUT:
                return ACCOMPANIMENT
            return _PAIRS.get((meanings[index - 1] if index else "", stem), stem)
    return MIXTURE if _MIX_WORDS.intersection(words) else OTHER


def _meaning(word: str) -> str:
    return _STEM_OF_WORD.get(word) or _STEM_OF_WORD.get(word.removesuffix("s"), "")


def sort_stem_files(folder: Path) -> dict[str, list[Path]]:
    """Return the audio files directly in a folder by what they hold, the mixture included."""
    files = defaultdict(list)
    for path in list_folder(folder):
        if is_media(path) and path.suffix.lower() not in MIDI_SUFFIXES:
            files[stem_of(path.stem)].append(path)
    files.pop(_NOT_MUSIC, None)
    return dict(files)


def find_stem_files(folder: Path, mix: Path | None = None) -> dict[str, list[Path]]:
    """Return the files of each stem, without the mix, which may lie among them."""
    stems = {
        stem: kept
        for stem, paths in sort_stem_files(folder).items()
        if stem != MIXTURE and (kept := [p for p in paths if not (mix and p.samefile(mix))])
    }
    # Where no name tells of an instrument, these are more likely other songs.
    if not stems.keys() - {OTHER}:
        raise MimtError(f"{folder}: no stems in it; expected files such as vocals.wav and bass.wav")
    if ACCOMPANIMENT in stems and len(stems.keys() - {ACCOMPANIMENT, "vocals"}) > 1:
        del stems[ACCOMPANIMENT]  # it is the others over again
    return stems


def folder_for_song(folder: Path, song: Path | None) -> Path:
    """Return the song's own folder in `folder`, as separators write them, or else `folder`."""
    names = [song.stem, f"{song.stem}.stems"] if song else []
    if song and song.stem.lower() == MIXTURE:  # MUSDB names the folder after the song
        names.insert(0, song.absolute().parent.name)
    return next((folder / name for name in names if is_folder(folder / name)), folder)


def check_folders(folder: Path | None, songs: Sequence[Path]) -> None:
    """One folder of stems cannot be that of several songs."""
    sounds = [song for song in songs if song.suffix.lower() not in MIDI_SUFFIXES]
    for song in sounds if len(sounds) > 1 else ():
        if folder and folder_for_song(folder, song) == folder:
            raise MimtError(f"{folder}: it has no folder {song.stem!r}; each song needs its own")
