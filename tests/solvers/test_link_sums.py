import numpy as np
import pytest

from emtopo.solvers.formulas import Formulas
from emtopo.solvers.link_sums import LinkSums

from support import close

COUNT = 1500  # frequencies, enough to be compiled


@pytest.mark.parametrize("is_compiled", [False, True])
def test_sums_over_links_are_the_products_of_the_dense_matrix(is_compiled):
    rng = np.random.default_rng(0)
    sides, rows = np.array([rng.choice(8, 2, replace=False) for _ in range(30)]), rng.permutation(35)[:30]
    links, levels = rng.random((35, 2 * COUNT))[:, ::2], rng.random((9, COUNT))
    heights, sizes = rng.integers(3, size=levels.shape) * 1.0, rng.random((9, 1))
    dense = np.zeros((9, 9, COUNT))  # the last node has no link, and others have several to one neighbour
    np.add.at(dense, tuple(sides.T), links[rows])
    dense = dense + dense.swapaxes(0, 1)
    sums = LinkSums(9, sides, rows, formulas := Formulas(is_compiled))
    assert formulas.compiles((2 * len(sides), COUNT)) == is_compiled
    assert sums.of(np.multiply, [links], far=[levels]) == close(np.einsum("ijf,jf->if", dense, levels))
    downhill = sums.of(lambda link, near, far, size: link * size * (far > near), [links], [heights], [heights, sizes])
    assert downhill == close(np.einsum("ijf,jf->if", dense * (heights > heights[:, None]), sizes))


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_link_to_no_node_counts_at_its_other_end_alone(is_compiled):
    sums = LinkSums(2, np.array([[-1, 0], [0, 1], [1, -1]]), np.arange(3), Formulas(is_compiled))
    links, factors = np.tile([[1.0], [10], [100]], 20_000), np.array([[2], [3], [5]], np.float32)
    assert (sums.of(np.multiply, [links, factors]) == [[32], [530]]).all()
