"""Listen on a port, and run the app there."""

import errno
import gc
import importlib
import socket

import uvicorn

from mimt.errors import MimtError
from mimt.web.access import Access
from mimt.web.app import create_app
from mimt.web.studio import Studio

# A browser holds the recording's connection open for as long as its tab lives.
_SHUTDOWN_SECONDS = 2
_OBJECTS_PER_COLLECTION = 100_000


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise MimtError(f"port {port} is in use; choose another with --port") from error
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise MimtError(f"cannot listen on {host}, port {port}: {reason}") from error
    # Connections inherit this. Without it, each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(host: str, port: int, access: Access) -> str:
    """Return what to open in a browser."""
    if host in ("", "0.0.0.0", "::"):
        host = socket.gethostname()
    query = f"?token={access.token}" if access.token else ""
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/{query}"


def create_server(studio: Studio, access: Access) -> uvicorn.Server:
    config = uvicorn.Config(
        create_app(studio, access),
        log_level="warning",  # the access log would show the token
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    # Writing a score makes many objects and no cycles: searching for those only delays an edit.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    gc.freeze()
    return uvicorn.Server(config)


def warm_up() -> None:
    """Load what recounting the beats needs, or the first change of tempo is slow."""
    importlib.import_module("onnxruntime")
