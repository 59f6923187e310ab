"""This module solves a harness over a band, in chunks, and finds where rounding spoils the answer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from emtopo.analysis.causal import frequency_of
from emtopo.analysis.cluster import current_cluster, spread
from emtopo.analysis.progress import progress
from emtopo.analysis.room import check_room, memory_size
from emtopo.analysis.wiring.coefficients import Coefficients, coefficients_of
from emtopo.analysis.wiring.harness import Harness
from emtopo.arrays import Complex, Index, Mask, Real
from emtopo.solvers.blt import is_poor
from emtopo.solvers.chunks import thread_count
from emtopo.solvers.dense import largest
from emtopo.solvers.vector_code.tape import Tape

_WORKSPACE = 2**25  # complex values in use at once, over all threads
_WORKSPACE_OF_A_TUBE, _BYTES = 2**17, 16
_VALUES_OF_A_THIN_TUBE, _FREQUENCIES_FOR_THIN = 2**14, 256
_TITLE = "Frequencies solved for the wiring"
_WORK_WORTH_THREADS = 2**20
_WORK_WORTH_RECORDING = 2**25  # about a second, which is what numba takes to load
_FEWEST_RECORDED, _WIDEST_RECORDED, _RECORDED_VALUES = 64, 96, 2**26
_MOST_GAIN = 1e11  # of the inverse BLT matrix; rounding is magnified by as much
_DETUNING = 1e-7

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Reading:
    """Further results, which `take` gives by frequency, row and case from a chunk's arriving waves."""

    rows: int
    take: Callable[[Coefficients, Complex], Complex]
    at_rest: Real | float = 0.0  # by row, when nothing drives the wiring


@dataclass
class Solution:
    """By scenario, row and frequency; `gain` is by frequency, and `singular` by scenario and frequency."""

    voltages: Complex
    currents: Complex
    readings: list[Complex]
    gain: Real
    singular: Mask

    @property
    def arrays(self) -> list[Complex]:
        return [self.voltages, self.currents, *self.readings]


def solve_harness(harness: Harness, frequency: Real, readings: Sequence[Reading] = ()) -> Solution:
    s = 2j * np.pi * frequency
    solution = solve_at(harness, s, readings)
    if len(singular := np.flatnonzero(~(solution.gain < _MOST_GAIN))):
        limits, solution.singular[:, singular] = _limit_from_both_sides(harness, s[singular], readings)
        for array, limit in zip(solution.arrays, limits, strict=True):
            array[:, :, singular] = limit
    return solution


def _limit_from_both_sides(harness: Harness, s: Complex, readings: Sequence[Reading]) -> tuple[list[Complex], Mask]:
    """At a resonance that no source drives the matrix is singular, but the answer is the limit of its neighbours.

    At one that is driven the two sides disagree, and one of them is returned as singular.
    """
    below, above = (solve_at(harness, s * (1 + side * _DETUNING), readings) for side in (-1, 1))
    agree = (np.maximum(below.gain, above.gain) < _MOST_GAIN) & ~above.singular
    for low, high in ((below.voltages, above.voltages), (below.currents, above.currents)):
        # A pole changes sign and stands far above the rest; a null changes sign too, but is small.
        change, size = (np.abs(values).max(axis=1, initial=0) for values in (high - low, high))
        agree &= (change <= 0.01 * size) | (size < 1e-3 * _drive_level(below, above))
    weight = np.where(agree, 0.5, 0.0)[:, None]
    return [high + weight * (low - high) for low, high in zip(below.arrays, above.arrays, strict=True)], ~agree


def _drive_level(below: Solution, above: Solution) -> Real:
    """By scenario and frequency, the largest value that the two sides agree on, amperes counted as volts."""
    means = (below.voltages + above.voltages) / 2, (below.currents + above.currents) / 2
    return np.abs(np.concatenate(means, axis=1)).max(axis=1, initial=0)


def over_band(
    work: Callable[[Any, float], _Result],
    keep: Callable[[Index, _Result], None],
    points: Any,
    harness: Harness,
    cases: int,
) -> None:
    """`points` are frequencies or values of s. `work` gets some of them, and the top of their band."""
    frequency, pieces = frequency_of(points) if np.iscomplexobj(points) else points, list[tuple[Index, float]]()
    tops = harness.tops_of(frequency)
    workspace = {top: harness.workspace(cases, top) for top in np.unique(tops).tolist()}
    most, cluster = max(workspace.values()), current_cluster()
    if not cluster:
        check_room(
            _BYTES * most,
            "one frequency of this wiring",
            "Solve it in parts, or give long runs fewer tubes and corners.",
        )
    threads = thread_count() if most * len(points) > _WORK_WORTH_THREADS else 1
    threads = cluster.threads if cluster else int(np.clip(memory_size() / (2 * _BYTES * most), 1, threads))
    for top, values in workspace.items():
        room = min(_room_for(harness, values), memory_size() / (4 * _BYTES))
        picked, longest = np.flatnonzero(tops == top), max(int(room / (values * min(threads, 2))), 1)
        count = min(-(-len(picked) // (longest * threads)) * threads, len(picked))
        pieces += [(each, top) for each in np.array_split(picked, count)]
    arguments = [(points[picked], top) for picked, top in pieces]
    spread(work, arguments, lambda number, result: keep(pieces[number][0], result), threads, _TITLE)


def _room_for(harness: Harness, values: int) -> int:
    """A piece with few frequencies spends its time in Python, on each tube; most so on thin ones in a diffuse field."""
    tubes = len(harness.system.tubes)
    is_thin = harness.is_receiver and values < _VALUES_OF_A_THIN_TUBE * tubes
    return max(_WORKSPACE, _WORKSPACE_OF_A_TUBE * tubes, min(is_thin * _FREQUENCIES_FOR_THIN * values, 4 * _WORKSPACE))


def solve_at(harness: Harness, s: Complex, readings: Sequence[Reading] = ()) -> Solution:
    sweep, left = _Sweep(harness, s, readings), np.arange(len(s))
    if not harness.is_driven:
        return sweep.at_rest()
    is_long = len(s) >= _FEWEST_RECORDED and not current_cluster()
    if (
        is_long
        and _can_be_recorded(harness)
        and harness.workspace(len(harness.cases) + 1, 0.0) * len(s) > _WORK_WORTH_RECORDING
    ):
        longest = max(_RECORDED_VALUES // sweep.recorded_values(), _FEWEST_RECORDED)
        with progress(_TITLE, len(s)) as advance:
            poor = []
            for each in np.array_split(left, -(-len(s) // longest)):
                poor.append(sweep.played(each))
                advance(len(each))
        left = np.concatenate(poor)
    if len(left):
        cases = (len(harness.cases) + 1) * (
            1 + sum(reading.rows for reading in readings) // max(6 * harness.network.size, 1)
        )
        over_band(
            partial(_directly, harness, readings),
            lambda part, piece: sweep.keep(left[part], piece),
            s[left],
            harness,
            cases,
        )
    return sweep.solution


def _directly(harness: Harness, readings: Sequence[Reading], s: Complex, highest: float) -> Solution:
    return _Sweep(harness, s, readings).direct(highest)


def highest_of(s: Complex) -> float:
    return float(frequency_of(s).max())


def _can_be_recorded(harness: Harness) -> bool:
    """Large blocks are better left to BLAS, and the time of radiating tubes goes elsewhere."""
    unknowns = max(junction.layout.nodes + sum(map(len, junction.ports)) for junction in harness.junctions)
    return not harness.runs and max(harness.network.widest, unknowns) <= _WIDEST_RECORDED


class _Sweep:
    """Fills a solution, some frequencies at a time."""

    def __init__(self, harness: Harness, s: Complex, readings: Sequence[Reading]) -> None:
        self._harness, self._s, self._readings, self._highest = harness, s, readings, highest_of(s)
        self._nodes = np.cumsum([0, *(junction.layout.nodes for junction in harness.junctions)]).tolist()
        self._branches = np.cumsum([0, *(sum(map(len, junction.ports)) for junction in harness.junctions)]).tolist()
        heights = [self._nodes[-1], self._branches[-1], *(reading.rows for reading in readings)]
        voltages, currents, *taken = (np.empty((len(harness.cases), rows, len(s)), complex) for rows in heights)
        self.solution = Solution(
            voltages, currents, taken, np.empty(len(s)), np.zeros((len(harness.cases), len(s)), bool)
        )
        self._reads_waves = any(reading.rows for reading in readings)

    def _probed(self, coefficients: Coefficients) -> list[Complex]:
        """One more case sends arbitrary unit waves, whose growth shows how near singular the matrix is."""
        probe = np.exp(2j * np.pi * np.random.default_rng(0).random((1, self._harness.network.size)))
        matrices = coefficients.matrices
        for matrix, rows in {
            id(m): (m, r) for m, r in zip(matrices, self._harness.junction_rows, strict=False)
        }.values():
            matrix[:, :, -1] = probe[:, rows]
        return matrices

    def _at_pins(self, coefficients: Coefficients, arriving: Complex) -> list[Complex]:
        """Voltages and currents, by frequency, row and scenario."""
        pins = [
            np.empty((len(arriving), rows[-1], len(self._harness.cases)), complex, like=arriving)
            for rows in (self._nodes, self._branches)
        ]
        for number, rows in enumerate(self._harness.junction_rows):
            if number in self._harness.taps:
                run, tap = self._harness.taps[number]
                voltages = coefficients.taps[run].of_waves[:, tap] @ arriving[:, self._harness.block_rows[run], :-1]
                at_junction = voltages, voltages[:, :0]
            else:
                at_junction = coefficients.response(number).evaluate(arriving[:, rows, :-1])
            for whole, starts, values in zip(pins, (self._nodes, self._branches), at_junction, strict=True):
                whole[:, starts[number] : starts[number + 1]] = values
        return pins

    def _store(
        self, picked: Index, pins: list[Complex], gain: Real, coefficients: Coefficients, arriving: Complex
    ) -> None:
        part = slice(picked[0], picked[-1] + 1) if picked[-1] - picked[0] < len(picked) else picked
        taken = [reading.take(coefficients, arriving) if reading.rows else pins[0][:, :0] for reading in self._readings]
        for array, values in zip(self.solution.arrays, [*pins, *taken], strict=True):
            array[:, :, part] = values.T[: len(self._harness.cases)]
        self.solution.gain[part] = np.where(np.isnan(pins[0].sum(axis=(1, 2))), np.inf, np.maximum(gain, 1))

    def direct(self, highest: float) -> Solution:
        coefficients = coefficients_of(self._harness, self._s, highest, spare_cases=1)
        arriving = self._harness.network.solve(self._probed(coefficients), coefficients.links)
        pins, everywhere = self._at_pins(coefficients, arriving), np.arange(len(self._s))
        self._store(everywhere, pins, largest(arriving)[:, -1], coefficients, arriving)
        return self.solution

    def keep(self, picked: Index, piece: Solution) -> None:
        for array, values in zip([*self.solution.arrays, self.solution.gain], [*piece.arrays, piece.gain], strict=True):
            array[..., picked] = values

    def at_rest(self) -> Solution:
        for array, values in zip(self.solution.arrays, [0, 0, *(each.at_rest for each in self._readings)], strict=True):
            array[:] = np.reshape(values, (-1, 1))
        self.solution.gain[:] = 1
        return self.solution

    def recorded_values(self) -> int:
        """About how many go into a playback and come out of it, for each frequency."""
        harness, cases = self._harness, len(self._harness.cases) + 1
        lines = sum(8 * len(line.inductance) ** 2 for line in harness.lines.values())
        blocks = sum(2 * (rows.stop - rows.start) ** 2 for rows in harness.block_rows)
        outputs = (self._nodes[-1] + self._branches[-1]) * len(
            harness.cases
        ) + self._reads_waves * harness.network.size * cases
        return 1 + lines + blocks + outputs + 2 * self._branches[-1]

    def played(self, picked: Index) -> Index:
        """Gives the frequencies that it could not do well."""
        from emtopo.solvers.vector_code.playback import play

        plain, network = (
            coefficients_of(self._harness, self._s[picked], self._highest, 1, thread_count()),
            self._harness.network,
        )
        coefficients = plain.recorded(tape := Tape(len(picked)))
        matrices = self._probed(coefficients)
        arriving = network.eliminate(matrices, coefficients.links)
        wanted = [largest(arriving), *network.residual(matrices, coefficients.links, arriving)]
        wanted += [arriving if self._reads_waves else arriving[:, :0], *self._at_pins(coefficients, arriving)]
        rows = [tape.keep(each) for each in wanted]
        played = play(tape)
        gain, error, scale, waves, *pins = (
            played[slots].T.reshape(each.shape) for slots, each in zip(rows, wanted, strict=True)
        )
        with np.errstate(invalid="ignore", over="ignore"):
            self._store(picked, pins, gain[:, -1].real, plain, waves)
        poor = is_poor(error.real, scale.real) | np.isinf(self.solution.gain[picked])
        poor[[index for line in plain.waves.values() for index in line.roots]] = True
        return picked[poor]
