"""Lines of progress. They stand apart since workers cannot import a package's `__main__`."""

import time


def say(started: float, line: str) -> None:
    print(f"{(time.time() - started) / 60:5.1f} min  {line}", flush=True)
