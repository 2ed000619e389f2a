"""How the server says no: a status, and one line for the user."""

from starlette.responses import JSONResponse

from mimt.errors import MimtError

_RETRY_SECONDS = 10


class Refusal(MimtError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def as_response(error: MimtError) -> JSONResponse:
    status = error.status if isinstance(error, Refusal) else 422
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": str(_RETRY_SECONDS)}}
    return JSONResponse({"error": str(error)}, status, headers.get(status))
