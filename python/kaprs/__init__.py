"""Whether a sequence of networks changed, when and how."""

from kaprs import analytic, kernels, simulate
from kaprs._compare import compare
from kaprs._core import __version__
from kaprs._decomposition import kernel_matrices
from kaprs._detect import detect
from kaprs._estimator import ChangePointDetector
from kaprs._explain import explain
from kaprs._explain.result import Explanation
from kaprs._graphlets import graphlet_counts
from kaprs._input.reading import read
from kaprs._interval import detect_interval
from kaprs._locate import locate
from kaprs._matrices import KernelMatrices
from kaprs._results import Comparison, Detection, Interval, Location, Segmentation
from kaprs._screen import screen
from kaprs._screen.result import Screening
from kaprs._segment import segment
from kaprs._sequence import GraphSequence
from kaprs._warnings import DependenceWarning, KaprsWarning
from kaprs._write_report import write_report

__all__ = [
    "ChangePointDetector",
    "Comparison",
    "DependenceWarning",
    "Detection",
    "Explanation",
    "GraphSequence",
    "Interval",
    "KaprsWarning",
    "KernelMatrices",
    "Location",
    "Screening",
    "Segmentation",
    "__version__",
    "analytic",
    "compare",
    "detect",
    "detect_interval",
    "explain",
    "graphlet_counts",
    "kernel_matrices",
    "kernels",
    "locate",
    "read",
    "screen",
    "segment",
    "simulate",
    "write_report",
]
