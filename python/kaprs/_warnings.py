"""The warnings that kaprs issues."""

import os
import sys
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


class KaprsWarning(UserWarning):
    """Something about the data deserves a look, though the result is well defined."""


class DependenceWarning(KaprsWarning):
    """Snapshots resemble their neighbours, which the test may mistake for a change."""


def warn(message: str, category: type[KaprsWarning] = KaprsWarning) -> None:
    """Issue a warning that points at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
