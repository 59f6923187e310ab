"""This module compiles the sums of `link_sums`, so that they need one pass over the links and no copy of them."""

from __future__ import annotations

from emtopo.arrays import Index, Real
from emtopo.solvers.vector_code.compiler import kernel


@kernel
def add_up(
    sums: Real,
    first: int,
    stop: int,
    starts: Index,
    rows: Index,
    picked: Index,
    there: Index,
    links: Real,
    factors: Real,
    heights: Real,
) -> None:
    """Fills the rows of `sums` from `first` to `stop`. Without rows of `heights`, every link counts."""
    for node in range(first, stop):
        total = sums[node]
        for column in range(len(total)):
            total[column] = 0
        for end in range(starts[node], starts[node + 1]):
            link, factor = links[rows[end]], factors[picked[end]]
            if len(heights):
                near, far = heights[node], heights[there[end]]
                for column in range(len(total)):
                    total[column] += link[column] * factor[column] * (far[column] > near[column])
            else:
                for column in range(len(total)):
                    total[column] += link[column] * factor[column]
