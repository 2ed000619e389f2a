"""Refuse a request that is too large as soon as that shows, without keeping any of it."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mimt.web.refusals import Refusal, as_response

# Enough to move 50,000 notes in one edit.
MAX_JSON_MB = 16


class BodyLimits:
    """Middleware that allows `upload_mb` on `upload_path`, and an edit's worth elsewhere."""

    def __init__(self, app: ASGIApp, upload_path: str, upload_mb: int) -> None:
        self._app, self._upload_path, self._upload_mb = app, upload_path, upload_mb

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        megabytes = self._upload_mb if scope["path"] == self._upload_path else MAX_JSON_MB
        room, complaint = megabytes * 10**6, f"it is larger than the limit of {megabytes} MB"
        if int(Headers(scope=scope).get("content-length", 0)) > room:
            return await as_response(Refusal(413, complaint))(scope, receive, send)

        async def receive_counted() -> Message:
            nonlocal room
            message = await receive()
            room -= len(message.get("body", b""))
            if room < 0:  # a chunked body states no length
                raise HTTPException(413, complaint)
            return message

        return await self._app(scope, receive_counted, send)
