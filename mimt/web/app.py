"""Put the routes, the guards and the page together."""

import mimetypes
import sqlite3
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from mimt import __version__
from mimt.errors import MimtError
from mimt.web.access import Access, Gate
from mimt.web.refusals import Refusal, as_response
from mimt.web.routes import api, page, sound
from mimt.web.routes.body_limits import BodyLimits
from mimt.web.studio import Studio


def create_app(studio: Studio, access: Access) -> FastAPI:
    app = FastAPI(
        title="mimt",
        summary="Transcribe songs, correct them and download their scores.",
        version=__version__,
        openapi_url=f"{api.PREFIX}/openapi.json",
        docs_url=None,  # FastAPI's viewers load their scripts from the internet
        redoc_url=None,
    )
    app.state.studio = studio
    for routes in (api, page, sound):
        app.include_router(routes.router)
    # On Windows, other programs can register another type, and browsers then refuse the modules.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    expected = (MimtError, HTTPException, RequestValidationError, ClientDisconnect)
    for kind in (*expected, OSError, sqlite3.OperationalError, Exception):
        app.add_exception_handler(kind, _explain)
    upload_path = f"{api.PREFIX}/songs"
    app.add_middleware(BodyLimits, upload_path=upload_path, upload_mb=studio.max_upload_mb)
    app.add_middleware(Gate, access=access)
    return app


async def _explain(request: Request, error: Exception) -> Response:
    match error:
        case MimtError():
            return as_response(error)
        case HTTPException():
            return as_response(Refusal(error.status_code, error.detail))
        case RequestValidationError():
            problem = error.errors()[0]
            place = ".".join(map(str, problem["loc"][1:])) or "the request"
            return as_response(Refusal(422, f"{place}: {problem['msg']}"))
        case ClientDisconnect():
            return as_response(Refusal(400, "the upload was broken off"))
        case OSError() | sqlite3.OperationalError():
            reason = getattr(error, "strerror", None) or error
            return as_response(Refusal(507, f"mimt cannot use its data folder: {reason}"))
    return as_response(Refusal(500, "mimt ran into a fault of its own; see its terminal"))
