"""`mimt serve`, as another program starts and asks it."""

import os
import re
import sys
from contextlib import contextmanager

import httpx

from tests.processes import PATIENCE_SECONDS, in_a_terminal, wait_for

TOKEN = "a-token-of-the-tests"


@contextmanager
def serving(data):
    flags = "--host 127.0.0.1 --port 0 --jobs 1 --max-upload 1 --no-browser"
    command = [sys.executable, "-m", "mimt", "serve", "--data", data, *flags.split()]
    environment = os.environ | {"MIMT_TOKEN": TOKEN, "PYTHONPATH": os.pathsep.join(sys.path)}
    with in_a_terminal(*command, env=environment) as server:
        (port,) = re.findall(r"http://[\w.]+:(\d+)", server.stdout.readline())
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}/api/v1",
            headers={"Authorization": f"Bearer {TOKEN}"},
            timeout=PATIENCE_SECONDS,
            trust_env=False,
        ) as api:
            yield api
        server.terminate()
        server.communicate()


def ended(api, song):
    def status():
        now = api.get(f"/songs/{song}").json()
        return now["state"] not in ("queued", "running") and now

    return wait_for(status)


def edit(api, song, kind, **fields):
    revision = api.get(f"/songs/{song}/transcription").json()["revision"]
    return api.post(f"/songs/{song}/edits", json={"kind": kind, "revision": revision, **fields})
