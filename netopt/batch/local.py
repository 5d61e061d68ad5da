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
from multiprocessing.connection import Connection, wait
from typing import Any

from netopt.batch.jobs import Job, Outcome, WorkerDiedError, answer
from netopt.errors import LimitError
from netopt.model.results import DesignResult


def _end_with(parent: int) -> None:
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
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class _Pool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self.busy: dict[Connection, Job] = {}

    def start(self, job: Job, request: bytes) -> None:
        pipe = next((p for p in self._processes if p not in self.busy), None) or self._new_worker()
        self.busy[pipe] = job
        # A worker that has died shows it when its answer is read.
        with contextlib.suppress(OSError):
            pipe.send_bytes(request)

    def finish_one(self) -> Outcome:
        ready: Any = wait(self.busy)[0]
        job = self.busy.pop(ready)
        outcome: DesignResult | Exception
        try:
            reply = ready.recv()
            outcome = reply if isinstance(reply, Exception) else job.result_from(reply)
        except (EOFError, OSError):
            self._end(ready)
            outcome = WorkerDiedError()
        return job, outcome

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
        # Forking lets a script do without the `__main__` guard. The core is safe under it.
        if sys.platform == "linux":
            make = multiprocessing.get_context("fork").Process
        else:
            make = multiprocessing.get_context("spawn").Process
        try:
            ours, theirs = multiprocessing.Pipe()
            with theirs, _ctrl_c_deferred(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
                process = make(target=_serve, args=(theirs, os.getpid(), self._size), daemon=True)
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
