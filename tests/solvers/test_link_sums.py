import numpy as np
import pytest

from emtopo.solvers.link_sums import LinkSums

from support import close


@pytest.mark.parametrize("is_compiled", [False, True])
def test_sums_over_links_are_the_products_of_the_dense_matrix(is_compiled):
    rng = np.random.default_rng(0)
    sides, rows = np.array([rng.choice(8, 2, replace=False) for _ in range(30)]), rng.permutation(35)[:30]
    links, levels, heights = rng.random((35, 10))[:, ::2], rng.random((9, 5)), rng.integers(3, size=(9, 5)) * 1.0
    dense = np.zeros((9, 9, 5))  # the last node has no link, and others have several to one neighbour
    np.add.at(dense, tuple(sides.T), links[rows])
    dense = dense + dense.swapaxes(0, 1)
    sums = LinkSums(9, sides, rows, is_compiled)
    assert sums.brought(links, levels) == close(np.einsum("ijf,jf->if", dense, levels))
    downhill = dense * (heights > heights[:, None])
    assert sums.brought(links, levels, heights) == close(np.einsum("ijf,jf->if", downhill, levels))


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_link_to_no_node_counts_at_its_other_end_alone(is_compiled):
    sums = LinkSums(2, np.array([[-1, 0], [0, 1], [1, -1]]), np.arange(3), is_compiled)
    links, factors = np.array([[1.0], [10], [100]]), np.array([[2], [3], [5]], np.float32)
    assert sums.weighted(links, factors).tolist() == [[32], [530]]
