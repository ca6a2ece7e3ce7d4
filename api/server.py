"""The API under uvicorn. `python -m api.server FD` serves a listening socket that it inherits."""

import socket
import sys
from contextlib import suppress

import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from api.app import create_app
from workers import logs
from workers.settings import Settings

MAX_HEAD_BYTES = 65_536


class _BoundedHead(HttpToolsProtocol):
    """httptools alone would buffer endless headers."""

    _in_head = True
    _head_bytes = 0

    def data_received(self, data: bytes) -> None:
        if self._in_head:
            self._head_bytes += len(data)
        super().data_received(data)
        if self._head_bytes > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response("The request's headers are too large.")

    def on_headers_complete(self) -> None:
        self._in_head, self._head_bytes = False, 0
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._in_head = True
        super().on_message_complete()


def serve_socket(settings: Settings, listener: socket.socket) -> None:
    logs.configure(settings.log_level)
    _allow_many_connections()
    app = create_app(settings)

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            app.state.services.endings.close()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        http=_BoundedHead,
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
