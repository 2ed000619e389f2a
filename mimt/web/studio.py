"""Everything that the routes work with, opened on one data folder."""

from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from mimt.web.correcting import Corrector
from mimt.web.library.chores import Chores
from mimt.web.library.database import Database
from mimt.web.library.history import History
from mimt.web.library.jobs import Jobs
from mimt.web.library.songs import Library
from mimt.web.screen.scores import Scores
from mimt.web.screen.showing import Screen


class Studio:
    def __init__(self, folder: Path, *, workers: int, max_upload_mb: int) -> None:
        self._database = Database(folder)
        self.library = Library(self._database, folder)
        self.history = History(self._database)
        self.scores, self.screen = Scores(), Screen()
        self.corrector = Corrector(self.history, self.scores)
        self.chores = Chores()
        self.max_upload_mb = max_upload_mb
        self.jobs = Jobs(self.library, self.history, workers=workers)
        self.jobs.start()

    def close(self) -> None:
        self.jobs.stop()
        self.chores.cancel()
        self._database.close()


async def _studio_of(request: Request) -> Studio:
    return request.app.state.studio


TheStudio = Annotated[Studio, Depends(_studio_of)]
