"""Sets in the layouts in which they are published. Each gives its labels as a label file would."""

from collections.abc import Callable
from pathlib import Path

from mimt.evaluation.published import guitarset, maestro, slakh
from mimt.storage.versions import Content

# Each returns the name, the recording and the labels of every clip, if the folder is its set.
LAYOUTS = (maestro.find_clips, slakh.find_clips, guitarset.find_clips)


def reader_of(labels: Path) -> Callable[[Path], Content] | None:
    if labels.name == slakh.METADATA:
        return slakh.read_track
    return guitarset.read_jams if labels.suffix.lower() == guitarset.SUFFIX else None
