"""The API under uvicorn. `python -m api.server FD` serves a listening socket that it inherits."""

import socket
import sys
from contextlib import suppress

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from api.app import create_app
from api.http.problems import Refusal
from workers import logs
from workers.settings import Settings

MAX_HEAD_BYTES = 65_536


class _Http(H11Protocol):
    """h11, since httptools has no limit on headers and drops the body of a request that offers HTTP/2."""

    def send_400_response(self, msg: str) -> None:
        detail = f"This is not valid HTTP/1.1, or its headers are over {MAX_HEAD_BYTES // 1024} KiB."
        reply = Refusal(400, code="invalid_http", detail=detail).response()
        headers = [b": ".join(header) for header in reply.raw_headers]
        lines = [b"HTTP/1.1 400 Bad Request", *headers, b"connection: close", b"", reply.body]
        self.transport.write(b"\r\n".join(lines))
        self.transport.close()


def serve_socket(settings: Settings, listener: socket.socket) -> None:
    logs.configure(settings.log_level)
    _allow_many_connections()
    app = create_app(settings)

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            app.state.services.completions.close()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        http=_Http,
        h11_max_incomplete_event_size=MAX_HEAD_BYTES,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=5,
    )
    Server(config).run([listener])


def _allow_many_connections() -> None:
    """Each waiting client holds a file descriptor, and the usual soft limit is 1024."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65_536)), hard))


if __name__ == "__main__":
    serve_socket(Settings(), socket.socket(fileno=int(sys.argv[1])))
