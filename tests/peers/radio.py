"""Simulates a telemetry radio in real time: a loopback TCP proxy that delays, rate-limits and drops frames."""

import contextlib
import queue
import random
import socket
import threading
import time
from collections.abc import Callable, Iterator

BUFFER_BYTES = 2048


def frames(peer: socket.socket) -> Iterator[bytes]:
    data = b""
    while more := peer.recv(4096):
        data += more
        while len(data) > 2:
            length = {0xFD: data[1] + 12 + 13 * (data[2] & 1), 0xFE: data[1] + 8}.get(data[0], 1)
            if len(data) < length:
                break
            yield data[:length]
            data = data[length:]


def in_background(work: Callable[..., None], *arguments: object) -> None:
    def run() -> None:
        with contextlib.suppress(OSError):  # an end has closed
            work(*arguments)

    threading.Thread(target=run, daemon=True).start()


class Radio:
    """Connects each client of `port` separately to `far_port`. The delay, loss and rate apply to each direction."""

    def __init__(self, far_port: int, delay_s: float, loss: float = 0, baud: int = 57600, seed: int = 0) -> None:
        self.delay_s, self.loss, self.byte_s, self.random = delay_s, loss, 10 / baud, random.Random(seed)
        self.longest_wait_s = 0.0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self.listener.getsockname()[1]
        self.url = f"tcpout:127.0.0.1:{self.port}"
        in_background(self.accept, far_port)

    def accept(self, far_port: int) -> None:
        while True:
            near, far = self.listener.accept()[0], socket.create_connection(("127.0.0.1", far_port))
            for source, sink in ((near, far), (far, near)):
                sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                air: queue.Queue[tuple[float, bytes] | None] = queue.Queue()
                in_background(self.transmit, source, air)
                in_background(self.deliver, air, sink)

    def transmit(self, source: socket.socket, air: queue.Queue[tuple[float, bytes] | None]) -> None:
        free_at = 0.0
        try:
            for frame in frames(source):
                now = time.monotonic()
                self.longest_wait_s = max(self.longest_wait_s, free_at - now)
                if free_at - now < BUFFER_BYTES * self.byte_s:
                    free_at = max(free_at, now) + len(frame) * self.byte_s
                    if self.random.random() >= self.loss:
                        air.put((free_at + self.delay_s, frame))
        finally:
            air.put(None)

    def deliver(self, air: queue.Queue[tuple[float, bytes] | None], sink: socket.socket) -> None:
        while sent := air.get():
            time.sleep(max(0, sent[0] - time.monotonic()))
            sink.sendall(sent[1])
        sink.shutdown(socket.SHUT_RDWR)
