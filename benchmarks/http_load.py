"""A small HTTP load generator. httpx would be slower than the servers that it measures."""

import json
import re
import selectors
import socket
import statistics
import time

_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


def message(path, body=None, wait_s=0):
    content = b"" if body is None else json.dumps(body).encode()
    lines = [
        f"{'GET' if body is None else 'POST'} {path} HTTP/1.1",
        "Host: bench",
        f"Content-Length: {len(content)}",
    ]
    if wait_s:
        lines.append(f"Prefer: wait={wait_s}")
    return "\r\n".join([*lines, "", ""]).encode() + content


def median_seconds(port, request, count):
    return median_of(port, [request] * count)


def median_of(port, requests):
    """The median seconds of their round trips, one at a time."""
    times = []
    with socket.create_connection(("127.0.0.1", port)) as connection:
        for request in requests:
            start = time.perf_counter()
            connection.sendall(request)
            _read_reply(connection)
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def replies_per_second(port, request, seconds=2.0, connections=16):
    sockets = [socket.create_connection(("127.0.0.1", port)) for _ in range(connections)]
    with selectors.DefaultSelector() as selector:
        for connection in sockets:
            selector.register(connection, selectors.EVENT_READ)
            connection.sendall(request)
        replies = 0
        start = time.perf_counter()
        while (elapsed := time.perf_counter() - start) < seconds:
            for key, _ in selector.select(1):
                _read_reply(key.fileobj)
                key.fileobj.sendall(request)
                replies += 1
    for connection in sockets:
        _read_reply(connection)
        connection.close()
    return replies / elapsed


def _read_reply(connection):
    received = b""
    while True:
        chunk = connection.recv(1 << 20)
        assert chunk, "the server hung up"
        received += chunk
        head, blank_line, body = received.partition(b"\r\n\r\n")
        if blank_line and len(body) >= int(_LENGTH.search(head)[1]):
            assert head.startswith(b"HTTP/1.1 2"), received[:500]
            return
