import mpmath
import numpy as np
import pytest

from emtopo.solvers.formulas import Formulas, Picked

from support import close

SHAPE = (101, 1031)  # two stretches of a row, and an odd end
COMPILED = Formulas(is_compiled=True)
BOTH = pytest.mark.parametrize("formulas", [Formulas(), COMPILED], ids=["numpy", "compiled"])
ODD = [0.0, -0.0, 1.0, -2.5, np.inf, -np.inf, np.nan, 5e-324, 1e-310, 1.7e308]


def scaled_in_place(x, y):
    product = x * y
    product -= x
    return np.maximum(product, 0, out=product)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: (x + y) / (x - y) * 3,
        lambda x, y: np.sqrt(x) + np.square(y) - y**2,
        np.minimum,
        np.maximum,
        lambda x, y: np.clip(x, 0.2, 0.7) - +y,
        lambda x, y: np.where(x > y, x, 1 / y),
        lambda x, y: (x < y) | ~(y <= 0.5) & (x >= 1),
        lambda x, y: x * (y > 0.5),
        scaled_in_place,
    ],
)
def test_a_compiled_formula_gives_numpys_own_values_even_of_what_is_not_finite(formula):
    x, y = np.random.default_rng(0).random((2, *SHAPE))
    x[: len(ODD), -len(ODD) :], y[: len(ODD), -len(ODD) :] = np.meshgrid(ODD, ODD)
    assert COMPILED.compiles(SHAPE)
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(COMPILED.one(formula, x, y), formula(x, y), strict=True)


def test_logarithms_are_right_to_rounding_over_every_size_of_number():
    rng = np.random.default_rng(0)
    values = 10 ** rng.uniform(-323, 308, SHAPE)
    values[1], values[2] = 1 + rng.normal(size=SHAPE[1]) * 1e-9, rng.uniform(0.5, 2, SHAPE[1])
    values[3, 600:605] = 0, -1, np.inf, -np.inf, np.nan
    logarithms = COMPILED.one(np.log, values)
    with mpmath.workdps(40):
        assert logarithms[:3] == close([[float(mpmath.log(x)) for x in row] for row in values[:3].tolist()], 5e-16)
    np.testing.assert_array_equal(logarithms[3, 600:605], [-np.inf, np.nan, np.inf, np.nan, np.nan])


@BOTH
def test_tables_of_any_layout_and_kind_are_read_by_their_rows_and_columns(formulas):
    rng = np.random.default_rng(0)
    cases, picks = rng.random((2, *SHAPE)), rng.integers(-7, 7, SHAPE[0])
    given = [
        rng.random(SHAPE[::-1]).T,
        rng.random((SHAPE[0], 2000))[::-1, 9 : 9 + SHAPE[1]],
        rng.integers(9, size=SHAPE).astype(np.float32),
        rng.random(SHAPE) > 0.5,
        rng.integers(9, size=SHAPE),
        rng.random((SHAPE[0], 1)),
        rng.random(SHAPE[1]),
        np.broadcast_to(0.25, SHAPE),
    ]
    few, along = rng.random((7, SHAPE[1])), rng.random(SHAPE[1])

    def formula(*tables):
        return sum(along * 10**n * each for n, each in enumerate(tables)) + tables[6] ** 2.5 * tables[0] ** tables[1]

    assert formulas.one(formula, cases, *given, Picked(few, picks)) == close(formula(cases, *given, few[picks]), 1e-14)


@BOTH
def test_results_may_take_the_place_of_what_they_are_made_from(formulas):
    x, y = np.random.default_rng(0).random((2, *SHAPE))
    first, second, wide = x.copy(), y.copy(), np.zeros((SHAPE[0], SHAPE[1] + 2), np.float32)
    formulas.several(lambda a, b: [a - b, +a, a * b], first, second, out=[first, second, wide[:, 1:-1]])
    assert (first == x - y).all()
    assert (second == x).all()
    assert (wide == np.pad((x * y).astype(np.float32), ((0, 0), (1, 1)))).all()


def test_what_the_loop_cannot_do_is_refused_before_it_runs():
    values = np.ones(SHAPE)
    with pytest.raises(TypeError):
        COMPILED.one(np.exp, values)
    with pytest.raises(IndexError):
        COMPILED.one(np.sqrt, Picked(values, np.arange(1, SHAPE[0] + 1)))
    with pytest.raises(ValueError, match="alike in shape"):
        COMPILED.one(np.sqrt, values, out=values[1:])
