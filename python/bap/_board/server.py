"""Serves the board to this computer's browser, and to nobody else."""

import json
import secrets
import socket
from collections.abc import Awaitable, Callable
from functools import lru_cache
from importlib.resources import files
from pathlib import PurePosixPath

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.requests import Request as Incoming
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bap._board import transfers
from bap._board.board import Board, Showing, problems_of
from bap._board.commands import COMMANDS
from bap._board.questions import QUESTIONS
from bap._board.request import Request
from bap._board.view import view_of
from bap._io.files import require_small
from bap._values import limits
from bap._values.errors import InputError

_HOST = "127.0.0.1"
_REQUEST_BYTES = 10**6
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # the address has the token
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Server:
    """It listens from the moment that it is made, so its `address` can be opened at once."""

    def __init__(self, port: int) -> None:
        try:
            self._socket = socket.create_server((_HOST, port))
        except OSError as error:
            raise InputError(
                f"cannot listen on port {port}: {error.strerror}; give another --http-port, or none"
            ) from None
        # Connections inherit this. Without it, an answer waits 40 ms between its head and its body.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._port, self._token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{_HOST}:{self._port}/{self._token}/"

    def close(self) -> None:
        self._socket.close()

    def serve(self, board: Board) -> None:
        """Until a signal ends it."""
        application = Starlette(routes=[Mount(f"/{self._token}", routes=_routes(board))])
        config = uvicorn.Config(
            _Guard(application, self._port, self._token),
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        uvicorn.Server(config).run([self._socket])


class _Guard:
    """Any web page can send requests to this computer, or give it a name of its own."""

    def __init__(self, application: ASGIApp, port: int, token: str) -> None:
        self._application, self._token = application, token.encode()
        self._hosts = {name + f":{port}" * (port != 80) for name in (_HOST, "localhost")}

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self._hosts:
            return "The board answers only to this computer's own name."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The board answers only to its own page."
        given = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        if not secrets.compare_digest(given, self._token):
            return "Open the whole address that bap board printed when it was last started."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        answer = self._application if refusal is None else PlainTextResponse(refusal, 403)
        await answer(scope, receive, with_headers)


def _json(value: object, status: int = 200) -> Response:
    return Response(json.dumps(value, allow_nan=False), status, media_type="application/json")


def _handler(
    answer: Callable[[Incoming, bytes], Response], limit: int = _REQUEST_BYTES
) -> Callable[[Incoming], Awaitable[Response]]:
    """Takes no more than the `limit` in, and answers in a thread, beside other requests."""

    async def handle(incoming: Incoming) -> Response:
        try:
            body = bytearray()
            async for chunk in incoming.stream():
                body += chunk
                require_small(incoming.query_params.get("name", "the request"), len(body), limit)
            return await run_in_threadpool(answer, incoming, bytes(body))
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            return _json(
                {"problems": problems_of(error)}, 400 if isinstance(error, InputError) else 500
            )

    return handle


def _routes(board: Board) -> list[Route]:
    folders = files("bap._display").joinpath("web"), files("bap._board").joinpath("page")
    assets = {
        asset.name: (asset.read_bytes(), kind)
        for folder in folders
        for asset in folder.iterdir()
        if (kind := _TYPES.get(PurePosixPath(asset.name).suffix))
    }
    commands = COMMANDS | {"save-port": transfers.save_port}

    @lru_cache(1)
    def view_text(showing: Showing) -> str:
        return json.dumps(view_of(showing), allow_nan=False)

    def view(incoming: Incoming, _: bytes) -> Response:
        showing = board.showing
        if incoming.query_params.get("known") == str(showing.version):
            return Response(status_code=204)
        return Response(view_text(showing), media_type="application/json")

    def asset(incoming: Incoming, _: bytes) -> Response:
        data, kind = assets.get(incoming.path_params.get("name", "board.html"), (None, None))
        return Response(data, 200 if data else 404, media_type=kind)

    def command(incoming: Incoming, body: bytes) -> Response:
        if (name := incoming.path_params["name"]) == "stop":
            board.stop()
        elif name in commands:
            with board.turn() as state:
                commands[name](board, state, Request(body))
        else:
            return Response(status_code=404)
        return view(incoming, body)

    def question(incoming: Incoming, body: bytes) -> Response:
        if (answer := QUESTIONS.get(incoming.path_params["name"])) is None:
            return Response(status_code=404)
        return _json(answer(board, board.showing.state, Request(body)))

    def upload(incoming: Incoming, body: bytes) -> Response:
        asked = incoming.query_params
        transfers.receive(board, asked.get("name", ""), body, asked.get("gesture"))
        return view(incoming, body)

    def plan_file(_: Incoming, body: bytes) -> Response:
        data = transfers.plan_file(board.showing.state, Request(body))
        return Response(data, media_type="application/octet-stream")

    def port_file(_: Incoming, __: bytes) -> Response:
        return Response(board.showing.state.sources.port_text, media_type="application/toml")

    return [
        Route("/", _handler(asset)),
        Route("/view", _handler(view)),
        Route("/do/{name}", _handler(command), methods=["POST"]),
        Route("/ask/{name}", _handler(question), methods=["POST"]),
        Route("/upload", _handler(upload, limits.FILE_BYTES), methods=["POST"]),
        Route("/download/plan", _handler(plan_file), methods=["POST"]),
        Route("/download/port", _handler(port_file), methods=["POST"]),
        Route("/{name}", _handler(asset)),
    ]
