"""The socket on which the API listens."""

import errno
import ipaddress
import socket

from workers.settings import Settings
from workers.supervision.errors import CannotStart

_BACKLOG = 2048


def listen(host: str, port: int, settings: Settings, allow_no_keys: bool = False) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (socket.gaierror, UnicodeError):
        raise CannotStart(f"The host '{host}' is not known.") from None
    if not (ipaddress.ip_address(address[0]).is_loopback or settings.api_keys or allow_no_keys):
        raise CannotStart(
            f"On {host}, anyone on the network could read and delete every job. "
            "Set HDDMECH_API_KEYS=name:key, or pass --allow-no-keys."
        )
    try:
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotStart(
                f"Port {port} on {host} is already in use. Choose another with --port."
            ) from None
        raise CannotStart(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
