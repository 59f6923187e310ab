import mpmath
import numpy as np
import pytest

from emtopo.solvers import elimination
from emtopo.solvers.balance import BalanceGraph
from emtopo.solvers.vector_code import compiled

from support import close


def random_graph(rng, size, extra):
    tree = [(node, rng.integers(node)) for node in range(1, size)]
    return np.array(tree + [rng.choice(size, 2, replace=False) for _ in range(extra)])


@pytest.mark.parametrize("seed", range(4))
def test_every_unknown_is_right_to_rounding_across_forty_decades(seed):
    rng = np.random.default_rng(seed)
    edges = random_graph(rng, 14, 10)
    links, loss = 10 ** rng.uniform(-40, 0, (len(edges), 1)), 10 ** rng.uniform(-40, 0, (14, 1))
    with mpmath.workdps(200):
        matrix = mpmath.diag(loss[:, 0].tolist())
        for (i, j), weight in zip(edges.tolist(), links[:, 0].tolist(), strict=True):
            for row, column, sign in ((i, i, 1), (j, j, 1), (i, j, -1), (j, i, -1)):
                matrix[row, column] += sign * weight
        exact = [float(value) for value in mpmath.lu_solve(matrix, [1] + [0] * 13)]
    assert BalanceGraph(14, edges).solve(loss, links, np.eye(14)[:1, :, None])[0, :, 0] == close(exact, 1e-13)


@pytest.mark.parametrize(("size", "kernels"), [(20, elimination), (400, compiled)])
def test_small_and_large_graphs_agree_with_dense_elimination(size, kernels):
    rng = np.random.default_rng(size)
    graph = BalanceGraph(size, random_graph(rng, size, size))
    loss, links, power = rng.random((size, 70)), rng.random((len(graph.edges), 70)), rng.random((2, size, 70))
    assert graph.kernels(2) is kernels
    solution = graph.solve(loss, links, power)
    for column in (0, 33, 69):
        dense = graph.matrix(loss[:, column], links[:, column]).toarray()
        assert close(np.linalg.solve(dense, power[:, :, column].T)) == solution[:, :, column].T


@pytest.mark.parametrize("size", [40, 70])
def test_nodes_that_are_all_joined_go_in_several_runs_and_agree_too(size):
    rng = np.random.default_rng(size)
    graph = BalanceGraph(size + 1, np.column_stack(np.triu_indices(size, 1)))
    loss, links, power = rng.random((size + 1, 20)), rng.random((len(graph.edges), 20)), rng.random((1, size + 1, 20))
    assert graph.kernels(1) is (compiled if size == 70 else elimination)
    dense = graph.matrix(loss[:, 17], links[:, 17]).toarray()
    assert graph.solve(loss, links, power)[0, :, 17] == close(np.linalg.solve(dense, power[0, :, 17]))


@pytest.mark.parametrize("count", [1, 8, 21])
@pytest.mark.parametrize("size", [20, 400])
def test_complex_losses_agree_with_dense_elimination_at_any_number_of_frequencies(size, count):
    rng = np.random.default_rng(size)
    graph = BalanceGraph(size, random_graph(rng, size, size))
    loss = rng.normal(size=(size, count)) + 1j * rng.uniform(1, 2, (size, count))
    links, power = rng.random((len(graph.edges), count)), rng.random((1, size, count))
    solution = graph.solve(loss, links, power)[0]
    for column in (0, count - 1):
        dense = graph.matrix(loss[:, column], links[:, column]).toarray()
        assert solution[:, column] == close(np.linalg.solve(dense, power[0, :, column]))


@pytest.mark.parametrize("size", [20, 400])
def test_the_selected_inverse_is_part_of_the_whole_one(size):
    rng = np.random.default_rng(size)
    graph = BalanceGraph(size, edges := random_graph(rng, size, size))
    loss, links = rng.random(size), rng.random(len(edges))
    inverse = np.linalg.inv(graph.matrix(loss, links).toarray())
    diagonal, between = graph.selected_inverse(loss, links)
    assert diagonal == close(inverse.diagonal())
    assert between == close(inverse[edges[:, 0], edges[:, 1]])
