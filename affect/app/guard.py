"""Answering only the app's own page, and keeping that page from talking to anyone else."""

from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK = "127.0.0.1"

_HTTP_PORT = 80
_POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self' ws://{host}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@dataclass(frozen=True)
class OwnPageOnly:
    """ASGI middleware that refuses any other host or origin with status 403.

    Any site that the user has open can send requests to loopback. Its ``Origin`` gives it away,
    or its ``Host`` if it has pointed its own name at 127.0.0.1.
    """

    app: ASGIApp
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        headers = Headers(scope=scope)

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                sent = MutableHeaders(scope=message)
                sent["Content-Security-Policy"] = _POLICY.format(host=headers["host"])
                sent["Cross-Origin-Resource-Policy"] = "same-origin"
                sent["X-Content-Type-Options"] = "nosniff"
                sent["Cache-Control"] = "no-store"
            await send(message)

        if self._allows(scope, headers):
            await self.app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            text = f"AFFECT answers only its own page: http://{LOOPBACK}:{self.port}/"
            await PlainTextResponse(text, 403)(scope, receive, send)

    def _allows(self, scope: Scope, headers: Headers) -> bool:
        suffix = "" if self.port == _HTTP_PORT else f":{self.port}"
        host, origin = headers.get("host"), headers.get("origin")
        if host not in (LOOPBACK + suffix, "localhost" + suffix):
            return False
        if scope["type"] == "websocket":
            return origin == f"http://{host}"
        # Files come by the websocket. Shiny's own upload, a POST, has no limit and writes to disk.
        return scope["method"] in ("GET", "HEAD") and origin in (None, f"http://{host}")
