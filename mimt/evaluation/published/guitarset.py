"""GuitarSet (Xi et al., 2018): a JAMS file for each take, and a folder for each pickup."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from mimt.storage.media import is_media
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.versions import Content

Value = TypeVar("Value")

SUFFIX = ".jams"
# The microphone first, as in most papers; then the pickup, mixed and string by string.
_RECORDINGS = ("_mic", "_mix", "_hex_cln", "_hex", "")


@dataclass(frozen=True)
class _Observation(Generic[Value]):
    time: float
    duration: float
    value: Value


@dataclass(frozen=True)
class _Beat:
    position: float
    num_beats: int
    beat_units: int


@dataclass(frozen=True)
class _Annotations:
    """Each field is a namespace of JAMS. There is one `note_midi` for each string."""

    note_midi: tuple[_Observation[float], ...] = ()
    beat_position: tuple[_Observation[_Beat], ...] = ()
    tempo: tuple[_Observation[float], ...] = ()
    key_mode: tuple[_Observation[str], ...] = ()


@dataclass(frozen=True)
class _Annotation:
    namespace: str
    data: Any


@dataclass(frozen=True)
class _Jams:
    annotations: tuple[_Annotation, ...]


def find_clips(folder: Path) -> list[tuple[str, Path | None, Path]]:
    """The archives may be unpacked into one folder, or each into its own."""
    files = [path for depth in ("[!.]*", "*/[!.]*") for path in sorted(folder.glob(depth))]
    sounds = {path.stem: path for path in files if is_media(path)}
    clips = []
    for labels in (path for path in files if path.suffix.lower() == SUFFIX):
        sound = next(filter(None, (sounds.get(labels.stem + kind) for kind in _RECORDINGS)), None)
        clips.append(((sound or labels).stem, sound, labels))
    return clips


def read_jams(path: Path) -> Content:
    rows: dict[str, list[Any]] = {name: [] for name in _Annotations.__dataclass_fields__}
    for annotation in (
        Parser(_Jams, ignore_unknown_keys=True).parse(read_json_object(path)).annotations
    ):
        if annotation.namespace in rows:
            data = annotation.data
            rows[annotation.namespace] += data if isinstance(data, list) else [data]
    known = Parser(_Annotations, ignore_unknown_keys=True).parse(rows)
    content: Content = {
        "notes": [[n.time, n.time + n.duration, n.value, "guitar"] for n in known.note_midi],
        "present": ["guitar"],
        "beats": [beat.time for beat in known.beat_position],
        "downbeats": [beat.time for beat in known.beat_position if beat.value.position == 1],
    }
    for beat in known.beat_position[:1]:
        count, unit = beat.value.num_beats, beat.value.beat_units
        content |= {"beats_per_bar": count, "meter": f"{count}/{unit}"}
    for tempo in known.tempo[:1]:
        content["tempo"] = tempo.value
    for key in known.key_mode[:1]:
        content["key"] = key.value.replace(":", " ")
    return content
