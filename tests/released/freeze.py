"""Let a release write one of each file that users keep: `python -m tests.released.freeze DIR`.

Run it in a checkout of that release. It made files/, but for the inputs that it reads from there.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.released.serving import edit, ended, serving
from tests.released.sounds import write_keys, write_orchestra, write_training_data

CHECKOUT = Path(__file__).parents[2]
INPUTS = Path(__file__).parent / "files"
MODELS = ("detector", "separator", "envelope-mlp", "timbre")


def run(program, *arguments):
    subprocess.run([sys.executable, "-m", program, *map(str, arguments)], check=True)


def freeze_results(files, scratch):
    song = shutil.copy(INPUTS / "song.ogg", scratch)
    run("mimt", "separate", song, "-o", scratch)
    run("mimt", "transcribe", song, "-o", scratch, "--formats", "ly,musicxml,midi,txt")
    shutil.copytree(scratch / "song", files / "result", ignore=shutil.ignore_patterns("*.wav"))
    written = (files / "result/transcription.json").read_text()
    corrected = written.replace('"title": "song"', '"title": "Zoë\'s song"')
    (files / "corrected.json").write_text(corrected.replace('"name": "vocals"', '"name": "flute"'))


def freeze_models(files, scratch):
    data = write_training_data(scratch / "data")
    write_orchestra(data / "orchestra")
    (files / "models").mkdir()
    run("mimt", "calibrate", write_keys(scratch / "keys.wav"), "-o", files / "models/my-piano")
    for name in MODELS:
        recipe = INPUTS / f"recipes/tiny/{name}.toml"
        run("training", name, "--config", recipe, "--data", data, "--work", scratch / name)
        shutil.copy(scratch / name / f"{name}.onnx", files / "models")


def freeze_library(files):
    """A song with three edits, of which the last is undone; and one that failed."""
    with serving(files / "library") as api:
        midi, query = (INPUTS / "song.mid").read_bytes(), {"filename": "Our song.mid", "key": "G"}
        song = ended(api, api.post("/songs", content=midi, params=query).json()["id"])["id"]
        ended(api, api.post("/songs?filename=words.mp3", content=b"la la").json()["id"])
        drafts = [api.get(f"/songs/{song}/transcription").json()]
        part = drafts[0]["transcription"]["parts"][0]
        old = part["notes"][0]
        change = {"remove": {part["name"]: [old]}, "add": {part["name"]: [old | {"pitch": 70}]}}
        drafts.append(edit(api, song, "notes", **change).json())
        drafts.append(edit(api, song, "set", key="E minor", title="Renamed").json())
        drafts.append(edit(api, song, "set", meter="3/4").json())
        edit(api, song, "undo")
        answers = {
            "songs": api.get("/songs").json(),
            "choices": api.get("/choices").json(),
            "history": [draft["transcription"] for draft in drafts],
        }
    (files / "answers.json").write_text(json.dumps(answers) + "\n")


if __name__ == "__main__":
    files = Path(sys.argv[1])
    shutil.copytree(CHECKOUT / "configs", files / "recipes/shipped")
    (files / "recipes/shipped/transcribe.toml").rename(files / "defaults.toml")
    with tempfile.TemporaryDirectory() as folder:
        freeze_results(files, Path(folder))
        freeze_library(files)
        freeze_models(files, Path(folder))
