import threading

import numpy as np
import pytest

from emtopo.solvers.chunks import in_parallel, in_turns
from emtopo.solvers.formulas import Formulas


def test_results_keep_their_order_whichever_thread_ends_first():
    second_is_done = threading.Event()

    def work(number):
        if number:
            second_is_done.set()
        assert second_is_done.wait(30)
        return -number

    assert in_parallel(work, range(50), 2) == list(range(0, -50, -1))


@pytest.mark.parametrize("kind", [IndexError, ValueError])
def test_the_earliest_items_error_is_raised_even_if_a_later_one_fails_first(kind):
    second_has_failed, begun = threading.Event(), []

    def work(number):
        begun.append(number)
        if number:
            second_has_failed.set()
        second_has_failed.wait(30)
        raise kind(number)

    with pytest.raises(kind, match="0"):
        in_parallel(work, range(50), 2)
    assert sorted(begun) == [0, 1]


def test_work_within_work_ends_even_when_every_helper_is_taken():
    def leaves(depth):
        return sum(in_parallel(leaves, [depth - 1] * 8, 8)) if depth else 1

    assert leaves(4) == 8**4


def test_workers_in_turns_take_every_item_once():
    taken = []
    in_turns(taken.extend, range(1000), 3)
    assert sorted(taken) == list(range(1000))


def test_a_large_array_by_rows_is_the_whole_formula():
    values = np.random.default_rng(0).random((701, 600))
    assert (Formulas().one(lambda rows: rows.cumsum(axis=1), values) == values.cumsum(axis=1)).all()
