"""This module makes each run into a block that picks up from a diffuse field and radiates into it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from emtopo.analysis.cables.corners import Bent, routed_correlations
from emtopo.analysis.cables.routes import Exposure, Route
from emtopo.analysis.cables.runs import Run, stations_of
from emtopo.arrays import Complex, Real
from emtopo.lazy import cached_property
from emtopo.model.system import System
from emtopo.physics.directions import Directions, Panels
from emtopo.physics.wiring.high_wires import absorber
from emtopo.physics.wiring.lines import LineWaves
from emtopo.physics.wiring.radiation import (
    Correlations,
    Radiator,
    SeriesLoad,
    forced_solution,
    per_unit_power,
    uniform_rise,
    uniform_solution,
)
from emtopo.physics.wiring.risers import riser_jump
from emtopo.physics.wiring.taps import Taps

_End = tuple[str, int]  # a cable, and the way that it runs on from a riser there, or 0
_Station = tuple[_End, float]  # with its place along the run


class Radiators:
    """Makes the blocks of runs at some frequencies, sharing what depends only on their cables."""

    def __init__(
        self,
        system: System,
        exposures: Mapping[str, Exposure],
        routes: Mapping[str, Route],
        waves: Mapping[str, LineWaves],
        k: Real,
        panels: tuple[Panels, int],
        cuts: Mapping[str, Sequence[float]],
        risers: Mapping[str, LineWaves],
    ) -> None:
        """`cuts` has, by tube, the further places at which a run needs stations. `risers` are by cable."""
        self._cuts, self._risers = cuts, risers
        self._system, self._exposures, self._routes, self._waves, self._k = system, exposures, routes, waves, k
        self._panels, self._turns = panels
        self._forced: dict[_End, tuple[Complex, Real]] = {}
        self._products: dict[tuple[_End, _End], Complex] = {}
        self._made: dict[object, Radiator] = {}

    def _weights(self, distance: float) -> Complex:
        return self._panels.weights(-self._k * distance)[:, None]

    @cached_property
    def _at_one_place(self) -> Complex:
        return self._weights(0)

    def of(self, run: Run, loads: Sequence[SeriesLoad] = ()) -> Radiator:
        cables = [self._system.tubes[name].cable for name in run.tubes]
        places = [
            stations_of(run, n, self._system.tubes[n], self._routes.get(n), self._cuts.get(n, ())) for n in run.tubes
        ]
        if run.taps:
            length = max(run.ends[-1])
            run, cables, places = Run(run.volume, run.tubes[:1], ((0.0, length),)), cables[:1], [np.array([0, length])]
        cuts = tuple((tuple(self._cuts.get(name, ())), self._system.tubes[name].riser_sides) for name in run.tubes)
        if (key := (tuple(cables), run.ends, cuts) if run.ends and not loads else run) not in self._made:
            tubes = [(self._waves[cable], stations) for cable, stations in zip(cables, places, strict=True)]
            if run.middle:
                correlations = self._high(run.middle, cables, places)
            else:
                correlations = (self._straight if run.ends else self._routed)(run, cables, places)
                correlations = replace(correlations, uniform=self._uniform(run, cables, places))
            self._made[key] = Radiator(tubes, correlations, loads)
        return self._made[key]

    def _routed(self, run: Run, cables: list[str], places: list[Real]) -> Correlations:
        tubes = []
        for name, cable, stations in zip(run.tubes, cables, places, strict=True):
            sides = self._system.tubes[name].riser_sides
            jumps = {side: riser_jump(self._risers[cable], 1 - 2 * side) for side in sides}
            tubes.append(Bent(self._routes[name], self._waves[cable], stations, jumps))
        return routed_correlations(tubes, self._k)

    def taps_of(self, run: Run, radiator: Radiator) -> Taps:
        """`radiator` is the block of this run."""
        cable, (*inner, length) = self._system.tubes[run.tubes[0]].cable, map(max, run.ends)
        end, waves = (cable, 0), self._waves[cable]
        # The field's jump at a tap is like that at the start of a tube, and that at its finish is the reverse.
        with_ends = self._between([(end, x) for x in inner], [(end, 0.0), (end, length)])
        with_ends *= np.repeat([1, -1], 2 * waves.constants.shape[1])
        return Taps(radiator, waves, np.array(inner), length, *with_ends)

    def _at_riser(self, cable: str, way: int, upward: Complex) -> Complex:
        """What a riser adds to the forced solution at its top. `upward` is by frequency, conductor and anything."""
        jump = riser_jump(self._risers[cable], way) @ self._exposures[cable].to_wires
        return np.einsum("frw,fw...->fr...", jump, upward)

    def _high(self, middle: tuple[int, float], cables: list[str], places: list[Real]) -> Correlations:
        (number, place), widths = middle, [2 * len(self._exposures[cable].to_wires) for cable in cables]
        sizes = np.multiply(widths, list(map(len, places)))
        first = sizes[:number].sum() + widths[number] * (np.searchsorted(places[number], place, side="right") - 1)
        return absorber(
            self._waves[cables[number]].admittance, self._exposures[cables[number]].common, first, sizes.sum()
        )

    def _uniform(self, run: Run, cables: list[str], places: list[Real]) -> Complex:
        every = []
        for number, (name, cable, stations) in enumerate(zip(run.tubes, cables, places, strict=True)):
            exposure, starts = self._exposures[cable], np.flatnonzero(np.diff(stations))
            electric, magnetic = uniform_solution(self._waves[cable], self._k, exposure.to_wires, exposure.places.imag)
            if run.ends:
                headings = [complex(np.sign(np.diff(run.ends[number])[0]))] * len(starts)
            else:
                route = self._routes[name]
                headings = [
                    route.tautness * heading for _, heading, _ in route.pieces(stations[starts], stations[starts + 1])
                ]
            jumps = np.zeros((len(stations), *electric.shape, 3), complex)
            for start, heading in zip(starts, headings, strict=True):
                state = np.stack([electric, heading.real * magnetic, heading.imag * magnetic], axis=2)
                jumps[start] += state
                jumps[start + 1] -= state
            for side in self._system.tubes[name].riser_sides:
                rise = self._at_riser(cable, 1 - 2 * side, uniform_rise(self._k, exposure.places.imag))
                jumps[-side, :, :, 0] += (1 - 2 * side) * rise
            every += list(jumps)
        return np.concatenate(every, axis=1)

    def _straight(self, run: Run, cables: list[str], places: list[Real]) -> Correlations:
        stations, signs, loss = list[_Station](), [], np.zeros(len(self._k))
        for name, cable, ends, along in zip(run.tubes, cables, run.ends, places, strict=True):
            ways = np.zeros(len(along), int)
            for side in self._system.tubes[name].riser_sides:
                ways[-side] = np.sign(ends[1 - side] - ends[side])
            stations += zip(
                [(cable, way) for way in ways.tolist()], np.interp(along, along[[0, -1]], ends).tolist(), strict=True
            )
            state = np.repeat([1, np.sign(ends[1] - ends[0])], len(self._exposures[cable].to_wires))
            signs += [state, -state] * (len(along) // 2)
            loss += abs(ends[1] - ends[0]) * (self._solution((cable, 0))[1] * self._at_one_place[:, 0].real).sum(axis=1)
        sign = np.concatenate(signs)
        direct, opposed = self._between(stations, stations) * np.outer(sign, sign)
        return Correlations(direct, opposed, self._scale * loss)

    @cached_property
    def _scale(self) -> Real:
        return per_unit_power(self._k) * np.pi / self._turns

    def _between(self, near: list[_Station], far: list[_Station]) -> Complex:
        """The direct and the opposed correlations of the forced solutions at some places with those at others."""
        starts = [
            np.cumsum([0, *(2 * len(self._exposures[end[0]].to_wires) for end, _ in each)]) for each in (near, far)
        ]
        apart = np.subtract.outer(*([x for _, x in each] for each in (near, far)))
        distances, numbers = np.unique(np.abs(apart), return_inverse=True)
        weights = self._panels.weights(-np.outer(self._k, distances).ravel()).reshape(len(self._k), len(distances), -1)
        weights, numbers = weights * self._scale[:, None, None], numbers.reshape(apart.shape)
        both = np.empty((2, len(self._k), starts[0][-1], starts[1][-1]), complex)
        for first, second in product(*(dict.fromkeys(end for end, _ in each) for each in (near, far))):
            rows, columns = (
                np.flatnonzero([end == own for end, _ in each]) for own, each in ((first, near), (second, far))
            )
            own, products = weights[:, numbers[np.ix_(rows, columns)].ravel()], self._product(first, second)
            own = np.where(apart[np.ix_(rows, columns)].reshape(-1, 1) >= 0, own, own.conj())
            height, width = products.shape[3:]
            summed = (own @ products.reshape(*products.shape[:3], -1)).reshape(
                2, -1, len(rows), len(columns), height, width
            )
            blocks = summed.swapaxes(3, 4).reshape(2, len(self._k), len(rows) * height, -1)
            if blocks.shape == both.shape:
                return blocks
            down, across = (
                (at[picked, None] + np.arange(size)).ravel()
                for at, picked, size in zip(starts, (rows, columns), (height, width), strict=True)
            )
            both[:, :, down[:, None], across] = blocks
        return both

    def forget(self, cables: Collection[str]) -> None:
        """Frees what only their runs need."""
        self._forced = {end: each for end, each in self._forced.items() if end[0] not in cables}
        self._products = {
            ends: each for ends, each in self._products.items() if all(end[0] not in cables for end in ends)
        }

    def _solution(self, end: _End) -> tuple[Complex, Real]:
        """By frequency and cosine: the states by row and channel, and the loss. Every cable is centred on the run."""
        if end not in self._forced:
            cable, way = end
            exposure = self._exposures[cable]
            places = exposure.places - exposure.places.real.mean()
            directions = Directions.of(self._panels.cosines, self._turns)
            every = directions.on_wires(self._k, np.zeros(1, complex), np.ones(1, complex), places)
            fields = every[0][..., 0, :, :], every[1][..., 0, :, :], every[2][0]
            state, loss = forced_solution(self._waves[cable], self._k, exposure.to_wires, *fields)
            if way:
                state += self._at_riser(cable, way, fields[1])
            self._forced[end] = state.transpose(0, 3, 1, 2, 4), loss.sum(axis=(1, 3))
        return self._forced[end]

    def _product(self, first: _End, second: _End) -> Complex:
        """Direct and opposed, by frequency and cosine."""
        if (first, second) not in self._products:
            near, far = (self._solution(end)[0] for end in (first, second))
            left, *right = (each.reshape(*each.shape[:3], -1) for each in (near, far.conj(), far[:, ::-1, :, :, ::-1]))
            products = self._products[first, second] = np.empty((2, *left.shape[:3], right[0].shape[2]), complex)
            for each, out in zip(right, products, strict=True):
                np.matmul(left, each.swapaxes(2, 3), out=out)
        return self._products[first, second]
