"""Slow and obvious versions of what the core computes."""

from fractions import Fraction

import numpy as np
from scipy.spatial.distance import pdist, squareform


def edge_vectors(stack):
    """The upper triangles, or every off-diagonal entry if some matrix is asymmetric."""
    n_nodes = stack.shape[1]
    directed = (stack != stack.transpose(0, 2, 1)).any()
    mask = ~np.eye(n_nodes, dtype=bool) if directed else np.tri(n_nodes, k=-1, dtype=bool).T
    return stack[:, mask].astype(float)


def radial(vectors, name):
    distances = pdist(vectors, {"gaussian": "sqeuclidean", "laplacian": "cityblock"}[name])
    bandwidth = np.median(distances) or (
        np.median(distances[distances > 0]) if distances.any() else 1
    )
    return np.exp(-squareform(distances) / (bandwidth * (2 if name == "gaussian" else 1)))


def split_means(kernels, inside):
    """The paper's vector a: each kernel's mean within the group, and within the rest."""
    groups = [np.flatnonzero(inside), np.flatnonzero(~inside)]
    blocks = [kernel[np.ix_(group, group)] for kernel in kernels for group in groups]
    return np.array([(b.sum() - b.trace()) / (len(b) * (len(b) - 1)) for b in blocks])


def moments(kernels, t):
    """The mean and covariance of a over all orders: Lemma 1, in the kernels' own arithmetic."""
    n = len(kernels[0])
    kernels = [kernel * (1 - np.eye(n, dtype=int)) for kernel in kernels]
    mean = np.repeat([kernel.sum() / (n * (n - 1)) for kernel in kernels], 2)
    covariance = np.empty((len(mean), len(mean)), dtype=mean.dtype)
    for x, first in enumerate(kernels):
        for y, second in enumerate(kernels):
            # Mean products of two entries that share both indices, one, or none.
            both = (first * second).sum()
            one = (first.sum(1) * second.sum(1)).sum() - both
            none = first.sum() * second.sum() - 2 * both - 4 * one
            both, one = both / (n * (n - 1)), one / (n * (n - 1) * (n - 2))
            none = none / (n * (n - 1) * (n - 2) * (n - 3))
            within = [
                (2 * both + 4 * (m - 2) * one + (m - 2) * (m - 3) * none) / (m * (m - 1))
                for m in (t, n - t)
            ]
            covariance[2 * x : 2 * x + 2, 2 * y : 2 * y + 2] = [
                [within[0], none],
                [none, within[1]],
            ]
    return mean, covariance - np.outer(mean, mean)


def statistic(kernels, inside):
    """S for one group of snapshots against the rest."""
    mean, covariance = moments(kernels, int(inside.sum()))
    deviation, total = split_means(kernels, inside) - mean, 0
    # Elimination, as NumPy cannot solve with fractions.
    for pivot in range(len(mean)):
        total += deviation[pivot] ** 2 / covariance[pivot, pivot]
        factors = covariance[pivot] / covariance[pivot, pivot]
        deviation = deviation - factors * deviation[pivot]
        covariance = covariance - np.outer(factors, covariance[pivot])
    return float(total)


def exact(matrix):
    return np.vectorize(Fraction, otypes=[object])(matrix)


def exact_scan(kernels, splits):
    kernels = [kernel if kernel.dtype == object else exact(kernel) for kernel in kernels]
    return np.array([statistic(kernels, np.arange(len(kernels[0])) < t) for t in splits])


def decompose(kernel, band=0):
    """g and H, after the entries within the band are replaced by an additive fit to the others."""
    n = len(kernel)
    rows, columns = np.triu_indices(n, band + 1)
    design = np.eye(n)[rows] + np.eye(n)[columns]
    shifts = np.linalg.lstsq(design, kernel[rows, columns], rcond=None)[0]
    far = abs(np.subtract.outer(np.arange(n), np.arange(n))) > band
    return shifts - shifts.mean(), (kernel - shifts[:, None] - shifts) * far


def random_graphs(rng, n, n_nodes, density, *, weighted=False, directed=False):
    shape = (n, n_nodes, n_nodes)
    stack = (rng.random(shape) < density) * (rng.lognormal(size=shape) if weighted else 1)
    stack = stack * (1 - np.eye(n_nodes, dtype=int))
    return stack if directed else np.triu(stack) + np.triu(stack).transpose(0, 2, 1)
