"""A TCP relay on loopback, which can drop its connections without a word, as a firewall does."""

import selectors
import socket
import threading
from contextlib import ExitStack, suppress


class Relay(ExitStack):
    def __init__(self, unix_socket):
        super().__init__()
        self._target = str(unix_socket)
        self._listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._selector = self.enter_context(selectors.DefaultSelector())
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._peers = {}
        self._sockets = []
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self.carried = bytearray()
        self.port = self._listener.getsockname()[1]
        thread = threading.Thread(target=self._run)
        thread.start()
        self.callback(lambda: [end.close() for end in self._sockets])
        self.callback(thread.join)
        self.callback(self._stopping.set)

    def drop_silently(self):
        """The open connections stay open and carry nothing. New ones work."""
        with self._lock:
            for end in self._peers:
                self._selector.unregister(end)
            self._peers.clear()

    def _run(self):
        while not self._stopping.is_set():
            for key, _ in self._selector.select(0.1):
                with self._lock:
                    if key.fileobj is self._listener:
                        self._accept()
                    elif key.fileobj in self._peers:
                        self._pass_on(key.fileobj)

    def _accept(self):
        client, _ = self._listener.accept()
        server = socket.socket(socket.AF_UNIX)
        server.connect(self._target)
        self._peers |= {client: server, server: client}
        for end in (client, server):
            self._sockets.append(end)
            self._selector.register(end, selectors.EVENT_READ)

    def _pass_on(self, source):
        with suppress(OSError):
            if data := source.recv(65_536):
                self._peers[source].sendall(data)
                self.carried += data
                return
        for end in (source, self._peers[source]):
            self._selector.unregister(end)
            del self._peers[end]
            end.close()
