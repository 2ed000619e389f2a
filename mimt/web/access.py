"""Who may talk to the server. Any web page that the user visits can try to."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mimt.web.refusals import Refusal, as_response

_COOKIE = "mimt-token"
_COOKIE_SECONDS = 30 * 24 * 3600
_HEADERS = {
    # Verovio's drawings bring a style sheet and a font of their own.
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@dataclass(frozen=True)
class Access:
    """`names` are the host names that the server answers to, besides IP addresses."""

    names: frozenset[str] = frozenset({"localhost"})
    token: str | None = None
    is_local: bool = True

    @classmethod
    def for_host(cls, host: str, token: str | None = None) -> Self:
        """A server that other machines can reach always has a token."""
        address = _ip_address(host)
        if host.lower() == "localhost" or (address and address.is_loopback):
            return cls(token=token or None)
        machine = socket.gethostname().lower()
        names = {"localhost", host.lower(), machine, f"{machine.partition('.')[0]}.local"}
        return cls(frozenset(names), token or secrets.token_urlsafe(24), is_local=False)

    def answers_to(self, host_header: str) -> bool:
        """A stranger can point a name of their own at this machine, but not an address."""
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        if address := _ip_address(name):
            return address.is_loopback or not self.is_local
        return name in self.names

    def accepts(self, token: str) -> bool:
        return self.token is None or secrets.compare_digest(token.encode(), self.token.encode())


def _ip_address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(text)
    except ValueError:
        return None


class Gate:
    """Middleware that checks Host, Origin and the token before anything else is read."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._intercept(Request(scope)) if scope["type"] == "http" else None
        await (answer or self._app)(scope, receive, send_with_headers)

    def _intercept(self, request: Request) -> Response | None:
        host = request.headers.get("host", "")
        if not self._access.answers_to(host):
            return as_response(Refusal(403, "mimt does not answer to this host name"))
        if _is_from_another_site(request, host):
            return as_response(Refusal(403, "mimt does not answer to other sites' pages"))
        if self._access.token is None:
            return None
        if request.scope["path"] == "/" and self._access.accepts(
            request.query_params.get("token", "")
        ):
            # The token moves into a cookie, out of the address bar and of the scripts' reach.
            response = RedirectResponse("/", 303)
            response.set_cookie(_COOKIE, self._access.token, _COOKIE_SECONDS, httponly=True)
            return response
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        offered = bearer if scheme.lower() == "bearer" else request.cookies.get(_COOKIE, "")
        if self._access.accepts(offered):
            return None
        return as_response(
            Refusal(401, "open the address that `mimt serve` printed, token and all")
        )


def _is_from_another_site(request: Request, host: str) -> bool:
    if origin := request.headers.get("origin"):
        return origin not in (f"http://{host}", f"https://{host}")
    # An image or a script sends no Origin. A link to one of the two pages does no harm.
    is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    return is_foreign and request.scope["path"] not in ("/", "/song.html")
