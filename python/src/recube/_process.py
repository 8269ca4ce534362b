"""The engine's process, and the frames that pass over its standard streams."""

import contextlib
import fcntl
import io
import os
import queue
import shlex
import shutil
import signal
import struct
import subprocess
import sys
import threading
from typing import Any, NamedTuple, cast

import msgpack
import numpy as np

from ._errors import GraphError, RunError
from ._version import GREETING, __version__

LENGTHS = struct.Struct("<II")
"""Of a frame's message, and of the raw bytes that follow that."""

START_SECONDS = 60
END_SECONDS = 4
"""The engine gives up tidying after three."""
PIPE_BYTES = 1024 * 1024

INSTALL = (
    f"This package needs the command recube {__version__}, which needs Node 20 or later. In the checkout that the "
    f"package came from, run: npm ci && npm pack && npm install --global ./recube-{__version__}.tgz\n"
    "If the command is not on the path, name it in the environment variable RECUBE_COMMAND."
)


class Frame(NamedTuple):
    message: dict[str, Any]
    payload: memoryview


Packed = tuple[bytes, bytes | memoryview]


def pack(message: dict[str, Any], payload: bytes | memoryview = b"") -> Packed:
    """A frame in two parts, so that its raw bytes are not copied."""
    try:
        packed = msgpack.packb(message)
    except (OverflowError, UnicodeEncodeError) as error:
        raise GraphError(f"The graph holds a number or a text that recube cannot take: {error}.") from None
    return LENGTHS.pack(len(packed), len(payload)) + packed, payload


def find_command() -> list[str]:
    """RECUBE_COMMAND is a program's path, or else words as a shell would split them."""
    named = os.environ.get("RECUBE_COMMAND", "").strip()
    try:
        words = [named] if os.path.isfile(named) else shlex.split(named) or ["recube"]
    except ValueError as error:
        raise RunError(f"RECUBE_COMMAND is {named!r}, which cannot be split into words: {error}.") from None
    program = shutil.which(os.path.expanduser(words[0]))
    if program is None:
        problem = f"RECUBE_COMMAND is {named!r}, which cannot be run" if named else "recube is not on the path"
        raise RunError(f"{problem}. {INSTALL}")
    return [program, *words[1:]]


class Process:
    """Threads do all of the reading and writing, so that Ctrl-C cannot fall in the middle of a frame."""

    def __init__(self) -> None:
        self._command = find_command()
        # Each request names its cache, since the variable may change while the engine lives.
        environment = {name: value for name, value in os.environ.items() if name != "RECUBE_CACHE"}
        try:
            # In a session of its own, it is not sent the Ctrl-C of a terminal or of a notebook.
            self._child = subprocess.Popen(
                [*self._command, "engine"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            raise RunError(f"{self._command[0]} cannot be run: {error.strerror}. {INSTALL}") from None
        streams = cast(list[io.FileIO], [self._child.stdin, self._child.stdout, self._child.stderr])
        self._input, self._output, self._errors = streams
        # Pixels pass sooner through a large pipe. Only Linux has them, and it limits each user's total.
        with contextlib.suppress(AttributeError, OSError):
            fcntl.fcntl(self._output, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
        self._outbox: queue.SimpleQueue[Packed | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Frame | None] = queue.SimpleQueue()
        self._greeting: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._has_started = False
        self._said_at_start = ""
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._write, self._read, self._relay)]
        for thread in self._threads:
            thread.start()
        try:
            self._await_greeting()
        except BaseException:
            self.kill()
            raise

    def _await_greeting(self) -> None:
        try:
            greeting = self._greeting.get(timeout=START_SECONDS)
        except queue.Empty:
            greeting = ""
        if greeting == GREETING:
            self._has_started = True
            return
        self.close()
        said = (greeting or self._said_at_start.strip() or "nothing")[-1000:]
        raise RunError(f"{shlex.join(self._command)} is another version, or does not start. It said: {said}\n{INSTALL}")

    def _write(self) -> None:
        with self._input, contextlib.suppress(BrokenPipeError):
            while (parts := self._outbox.get()) is not None:
                for part in parts:
                    rest = memoryview(part)
                    while rest:
                        rest = rest[self._input.write(rest) :]

    def _take(self, count: int) -> memoryview:
        # Unlike a bytearray, it is not filled with zeros first.
        rest = taken = np.empty(count, np.uint8).data
        while rest:
            read = self._output.readinto(rest)
            if not read:
                raise EOFError
            rest = rest[read:]
        return taken

    def _read(self) -> None:
        with self._output, contextlib.suppress(EOFError, ValueError):
            greeting = self._output.readline(200).decode(errors="replace").strip()
            self._greeting.put(greeting)
            while greeting == GREETING:
                message_bytes, payload_bytes = LENGTHS.unpack(self._take(LENGTHS.size))
                message = msgpack.unpackb(self._take(message_bytes), strict_map_key=False)
                self._inbox.put(Frame(message, self._take(payload_bytes)))
        self._inbox.put(None)

    def _relay(self) -> None:
        """Shows what a graph file prints. A notebook would not show what went straight to standard error."""
        with self._errors:
            for line in self._errors:
                text = line.decode(errors="replace")
                if self._has_started:
                    with contextlib.suppress(OSError, ValueError):
                        sys.stderr.write(text)
                else:
                    self._said_at_start += text

    def send(self, frame: Packed) -> None:
        self._outbox.put(frame)

    def receive(self, timeout: float | None = None) -> Frame | None:
        """Gives None once the engine's output has ended, and raises queue.Empty when the time is up."""
        return self._inbox.get(timeout=timeout)

    @property
    def ending(self) -> str | None:
        """How the process ended, if it has."""
        status = self._child.poll()
        if status is None:
            return None
        return f"status {status}" if status >= 0 else f"the signal {-status} ({signal.strsignal(-status)})"

    def close(self) -> None:
        """Ends its input, at which it stops any run and exits."""
        self._outbox.put(None)
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(END_SECONDS)
        finally:
            self.kill()

    def kill(self) -> None:
        """The cache is whole at every moment, so this loses only the work in hand."""
        self._outbox.put(None)
        if self._child.poll() is None:
            os.killpg(self._child.pid, signal.SIGKILL)
            self._child.wait()
        for thread in self._threads:
            thread.join(1)

    def abandon(self) -> None:
        """In a forked child: lets go of the parent's engine, which must see its input end when the parent does."""
        for stream in (self._input, self._output, self._errors):
            stream.close()
        self._child.returncode = 0
