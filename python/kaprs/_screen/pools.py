"""The executors that the command line starts or connects to."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from kaprs._input.wording import quoted

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@contextmanager
def processes(n_workers: int) -> Iterator[ProcessPoolExecutor]:
    """Worker processes of one thread each, which end with this process even if it is killed."""
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    limits = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(limits, "1"))
    try:
        with lifeline, held, ProcessPoolExecutor(n_workers, context, _serve, (lifeline,)) as pool:
            try:
                yield pool
            except BaseException:
                held.close()  # Otherwise the pool would wait for the jobs that are running.
                raise
    finally:
        for name in limits:
            del os.environ[name]


def _serve(lifeline: Any) -> None:
    def exit_when_cut() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    # Ctrl-C reaches the whole process group, and the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_cut, daemon=True).start()


def dask_client(address: str) -> Any:
    """A client of a running scheduler, to be used as a context manager."""
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('`scheduler` needs Dask: pip install "dask[distributed]"') from None
    try:
        client: Any = Client
        return client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
