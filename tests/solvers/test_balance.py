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


def test_a_rough_solution_has_five_digits_and_leaves_dark_what_nothing_feeds():
    rng = np.random.default_rng(0)
    graph = BalanceGraph(403, np.r_[random_graph(rng, 400, 400), [[400, 401]]])
    loss, links = 10 ** rng.uniform(-8, 0, (403, 70)), 10 ** rng.uniform(-3, 0, (len(graph.edges), 70))
    power = rng.random((2, 403, 70)) * (np.arange(403) < 400)[:, None]
    rough = graph.solve_roughly(loss, links, power)
    for column in (0, 33, 69):
        exact = np.linalg.solve(graph.matrix(loss[:, column], links[:, column]).toarray(), power[:, :, column].T)
        assert rough[:, :, column] == close(exact.T, 1e-5)
    assert (rough == rough.astype(np.float32)).all()  # so no frequency was solved again


@pytest.mark.parametrize(("area", "fed"), [(1, 1), (1e-42, 1e-42), (1, 1e45), (1, 1e-44)])
def test_a_rough_solution_keeps_its_digits_beyond_the_range_of_single_precision(area, fed):
    """Each link of a chain lowers the level by one factor, by up to 200 decades in all, and rounds it once."""
    size, fall = 3000, 10 ** -np.geomspace(1e-4, 0.07, 96)
    graph = BalanceGraph(size, np.column_stack([np.arange(size - 1), np.arange(1, size)]))
    loss, power = np.tile((1 - fall) ** 2 / fall, (size, 1)), np.zeros((1, size, len(fall)))
    loss[0], loss[-1], power[0, 0] = fall, 1 / fall - 1, fed
    assert graph.is_large(1)
    rough = graph.solve_roughly(area * loss, np.full((size - 1, len(fall)), area, float), power)
    assert rough[0, ::100] == close(fed / area * fall ** np.arange(0, size, 100)[:, None], size * 2.0**-23)
