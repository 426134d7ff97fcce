"""From names to kernels."""

from kaprs.kernels._base import Data, Kernel
from kaprs.kernels._radial import Gaussian, Laplacian


def resolve(kernels: str | tuple[str | Kernel, ...], data: Data) -> tuple[Kernel, ...]:
    """The kernels that an option stands for."""
    known = {"gaussian": Gaussian(), "laplacian": Laplacian()}
    chosen = (kernels,) if isinstance(kernels, str) else kernels
    return tuple(known[kernel] if isinstance(kernel, str) else kernel for kernel in chosen)
