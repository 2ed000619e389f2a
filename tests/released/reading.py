"""Look into results as a user's program would, without mimt."""

import json
from pathlib import Path
from xml.etree import ElementTree


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def names_in(folder):
    return {path.name for path in Path(folder).glob("[!.]*")}


def part_names(path):
    return [part["name"] for part in read_json(path)["parts"]]


def signatures(path):
    """Return the first part's sharps, and its time signature."""
    score = ElementTree.parse(path)
    beats, unit = score.findtext(".//time/beats"), score.findtext(".//time/beat-type")
    return int(score.findtext(".//fifths")), f"{beats}/{unit}"


def as_of(old, new):
    """Return `new` without the keys that `old` lacks, since a later release may add some."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: as_of(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list | tuple) and len(old) == len(new):
        return [as_of(*pair) for pair in zip(old, new, strict=True)]
    return new


def share_heard(played, parts):
    heard = [note for part in parts for note in part.notes]
    found = (
        any(h.pitch == n.pitch and abs(h.onset - n.onset) < 0.07 for h in heard) for n in played
    )
    return sum(found) / len(played)
