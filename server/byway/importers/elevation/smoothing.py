"""Turns noisy heights of the ground into those of the roads.

It finds the heights that keep closest to the trusted samples while changing least from each sample
to the next: Whittaker's smoother, on the whole network at once. A sample that is not trusted at
all, such as one in a tunnel, so comes to lie on the straight line between its neighbours.
"""

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Reals

_MAX_ROUNDS = 2000
_TOLERANCE_METRES = 0.0005


def smoothed(ground: Reals, trust: Reals, spot: NDArray[np.intp], ties: Reals) -> Reals:
    """The height of each spot; one that is unknown stays so.

    `ground` and `trust` are of each spot. `spot` lists them road by road, and `ties` say how
    strongly each entry of that list is held level with the next.
    """
    is_unknown = np.isnan(ground)
    ties = ties * ~(is_unknown[spot[:-1]] | is_unknown[spot[1:]])
    flows = np.zeros(len(spot) + 1)

    def pull_of_neighbours(heights: Reals) -> Reals:
        np.multiply(ties, np.diff(heights[spot]), out=flows[1:-1])
        return np.asarray(np.bincount(spot, flows[:-1] - flows[1:], len(ground)))

    # Conjugate gradients, with the diagonal as the preconditioner.
    diagonal = trust + np.bincount(spot, np.append(ties, 0) + np.append(0, ties), len(ground))
    diagonal[diagonal == 0] = 1
    heights = np.nan_to_num(ground)
    residual = -pull_of_neighbours(heights)
    direction, previous = np.zeros(len(ground)), 1.0
    for _ in range(_MAX_ROUNDS):
        if np.abs(correction := residual / diagonal).max() < _TOLERANCE_METRES:
            break
        size = float(np.einsum("i,i", residual, correction))
        direction = correction + size / previous * direction
        response = trust * direction + pull_of_neighbours(direction)
        step, previous = size / np.einsum("i,i", direction, response), size
        heights += step * direction
        residual -= step * response
    return np.where(is_unknown, np.nan, heights)
