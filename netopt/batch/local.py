"""Runs jobs in local processes, each on a pipe of its own.

The standard pool has one queue for all results. A worker that is killed while writing to it leaves
the pool waiting for ever, and any death fails every job in hand. Here a death closes one pipe, and
concerns one job.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Generator, Iterator
from multiprocessing.connection import wait
from typing import Any

from netopt.batch.jobs import Job, Outcome, WorkerDiedError, answer
from netopt.errors import LimitError

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

# Forking lets a script do without the `__main__` guard. The core is safe under it.
_START_METHOD = "fork" if sys.platform == "linux" else "spawn"
# Windows waits for 63 things at most, of which Ctrl-C is one.
_MOST_PIPES_IN_A_WAIT = 60 if sys.platform == "win32" else sys.maxsize
_SECONDS_FOR_EACH_GROUP, _SECONDS_BETWEEN_ROLL_CALLS = 0.002, 0.5
_READY = "ready"
_NO_START = (
    "a worker process ended as it started. On Windows and macOS each worker imports the main "
    "script, which must therefore keep its work under `if __name__ == '__main__':`"
)


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        # There a process keeps its parent's number for life.
        process = multiprocessing.parent_process()
        assert process is not None
        process.join()
    else:
        # Forked siblings hold the parent's sentinel open, so it would not tell.
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


def _portable(error: Exception) -> Exception:
    """With its traceback as a note, and in a form that the parent can unpickle."""
    note = "in a worker process:\n" + "".join(traceback.format_exception(error))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    error.add_note(note)
    return error


def _serve(pipe: Connection, parent: int, at_once: int) -> None:
    """The parent handles Ctrl-C. If it is killed, its workers must not be left searching."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        pipe.send(_READY)
        while True:
            request = pipe.recv_bytes()
            reply: object
            try:
                reply = answer(pickle.loads(request), at_once)
            except Exception as error:
                reply = _portable(error)
            pipe.send(reply)


@contextlib.contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """A new worker cannot ignore Ctrl-C yet, and its parent could not yet end it."""
    if sys.platform == "win32":
        import ctypes

        # Ctrl-C cannot be held back here, only ignored. A new process inherits that.
        ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
        ignore(None, True)
        try:
            yield
        finally:
            ignore(None, False)
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _send(pipe: Connection, request: bytes) -> None:
    """A worker that has died shows it when its answer is read."""
    with contextlib.suppress(OSError):
        pipe.send_bytes(request)


def _speakers(pipes: list[Connection]) -> list[Any]:
    """Some that have a message or are closed. It may give up, and return none."""
    size = _MOST_PIPES_IN_A_WAIT
    seconds = _SECONDS_FOR_EACH_GROUP if len(pipes) > size else _SECONDS_BETWEEN_ROLL_CALLS
    groups = (pipes[start : start + size] for start in range(0, len(pipes), size))
    return next(filter(None, (wait(group, seconds) for group in groups)), [])


class _Pool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        # A new worker gets its first request once it is ready, so that all start side by side.
        self._unsent: dict[Connection, bytes] = {}
        self.busy: dict[Connection, Job] = {}

    def start(self, job: Job, request: bytes) -> None:
        if pipe := next((pipe for pipe in self._processes if pipe not in self.busy), None):
            _send(pipe, request)
        else:
            self._unsent[pipe := self._new_worker()] = request
        self.busy[pipe] = job

    def finish_one(self) -> Outcome:
        while True:
            for pipe in _speakers(list(self.busy)):
                reply = self._receive(pipe)
                if reply != _READY:
                    job = self.busy.pop(pipe)
                    return job, reply if isinstance(reply, Exception) else job.result_from(reply)
                _send(pipe, self._unsent.pop(pipe))
            # On Windows, a pipe stays open if its worker dies before taking its end.
            starting = map(self._processes.__getitem__, self._unsent)
            if sys.platform == "win32" and not all(process.is_alive() for process in starting):
                raise LimitError(_NO_START)

    def _receive(self, pipe: Connection) -> Any:
        try:
            return pipe.recv()
        except (EOFError, OSError):
            self._end(pipe)
        if self._unsent.pop(pipe, None) and _START_METHOD == "spawn":
            raise LimitError(_NO_START)
        return WorkerDiedError()

    def close(self) -> None:
        with _ctrl_c_deferred():
            for pipe in list(self._processes):
                self._end(pipe)

    def _end(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()

    def _new_worker(self) -> Connection:
        context: Any = multiprocessing.get_context(_START_METHOD)
        try:
            ours, theirs = multiprocessing.Pipe()
            with theirs, _ctrl_c_deferred(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
                arguments = theirs, os.getpid(), self._size
                process = context.Process(target=_serve, args=arguments, daemon=True)
                process.start()
                self._processes[ours] = process
        except OSError as error:
            raise LimitError(f"cannot start a worker process: {error.strerror}") from error
        return ours


def on_local_processes(jobs: Iterator[Job], workers: int) -> Generator[Outcome, None, None]:
    with contextlib.closing(_Pool(workers)) as pool:
        for job in jobs:
            try:
                request = pickle.dumps(job)
            except Exception as error:
                yield job, error
                continue
            # The next job starts before the caller deals with the last, so no worker waits for it.
            finished = [pool.finish_one()] if len(pool.busy) == workers else []
            pool.start(job, request)
            yield from finished
        while pool.busy:
            yield pool.finish_one()
