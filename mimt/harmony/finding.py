"""The harmony stage: the triads' chances first, and from them the keys and the chords."""

from dataclasses import replace

from mimt.harmony.audio_chroma import AudioChroma
from mimt.harmony.chords import find_chords
from mimt.harmony.chroma import beat_chroma
from mimt.harmony.keys import find_keys, with_one_name_per_tonic
from mimt.harmony.modes import with_fewest_accidentals
from mimt.harmony.triads import shipped_settings, triad_chances, with_deep_chroma
from mimt.music.signatures import Key
from mimt.music.transcription import KeyChange, Transcription


def find_harmony(
    transcription: Transcription, *, key: Key | None = None, sound: AudioChroma | None = None
) -> Transcription:
    """Fill in `key`, `mode`, `key_changes` and `chords`. A given key holds throughout.

    The sound, if given, starts at the notes' time 0.
    """
    found = replace(transcription, key=str(key) if key else None, mode=None, key_changes=())
    chroma = beat_chroma(transcription)
    if chroma is None:
        return replace(found, chords=())
    settings = shipped_settings()
    triads = with_deep_chroma(triad_chances(chroma, sound), chroma, sound, settings.deep_chroma)
    found = replace(found, chords=find_chords(chroma, triads, transcription.sections, settings))
    if key:
        return found
    has_guitar = any(part.family == "guitar" for part in transcription.parts)
    keys = find_keys(chroma, triads, prefer_sharps=has_guitar)
    plain = max(dict.fromkeys(keys), key=keys.count)
    key, mode = with_fewest_accidentals(plain, chroma.notes[[own == plain for own in keys]])
    key, *keys = with_one_name_per_tonic(
        [key, *(key if own == plain else own for own in keys)], has_guitar=has_guitar
    )
    changes = tuple(
        KeyChange(float(chroma.edges[beat]), str(local))
        for beat, local in enumerate(keys)
        if beat == 0 or local != keys[beat - 1]
    )
    return replace(found, key=str(key), mode=mode, key_changes=changes if len(changes) > 1 else ())
