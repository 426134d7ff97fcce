"""Whether a sequence of networks changed, when and how."""

from kaprs import simulate
from kaprs._input.reading import read
from kaprs._sequence import GraphSequence
from kaprs._warnings import DependenceWarning, KaprsWarning

__all__ = [
    "DependenceWarning",
    "GraphSequence",
    "KaprsWarning",
    "read",
    "simulate",
]
