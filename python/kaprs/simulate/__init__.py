"""Random graph sequences whose change points are known.

Every generator takes the number of snapshots, the number of nodes and the model's parameters.
A parameter is one value for the whole sequence, or a list with one value for each of the segments
that `change_points` marks out. The result is a `Simulation`: a `GraphSequence` that knows where
it changes.
"""

from kaprs.simulate._blocks import erdos_renyi, power_law, stochastic_block
from kaprs.simulate._exponential import ergm, stergm
from kaprs.simulate._geometric import random_geometric
from kaprs.simulate._paper import PAPER_SIGNALS, paper_setting
from kaprs.simulate._simulation import Simulation

__all__ = [
    "PAPER_SIGNALS",
    "Simulation",
    "erdos_renyi",
    "ergm",
    "paper_setting",
    "power_law",
    "random_geometric",
    "stergm",
    "stochastic_block",
]
