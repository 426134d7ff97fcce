"""Similarities between snapshots. Pass a list of them, or of their names, as `kernels`."""

from kaprs.kernels._base import Kernel
from kaprs.kernels._radial import Gaussian, Laplacian

__all__ = ["Gaussian", "Kernel", "Laplacian"]
