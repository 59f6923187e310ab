"""This module describes how tubes receive from a diffuse field and radiate into it.

Under one plane wave, a line carries a forced solution that follows the wave, and its own free waves. The free waves
jump at each end of a straight piece, by the forced solution there. So a field acts as a lumped series voltage and shunt
current at those stations, and by reciprocity the radiation loss is a lumped multiport between them. Where two pieces
meet in line their jumps cancel, and so cutting a tube changes nothing.

A station's jump is (V, I) before it less (V, I) after it; its state is (I, V) midway, with I towards `to`.

Reception is Agrawal's coupling summed over all plane waves, and radiation follows from it by reciprocity.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emtopo.arrays import Complex, Index, Real, block_diagonal
from emtopo.lazy import cached_property
from emtopo.physics.constants import ETA_0
from emtopo.physics.waves import mean_exponential
from emtopo.physics.wiring.lines import LineWaves

_ROUNDING = 1e-16


def adjoint(matrices: Complex) -> Complex:
    return matrices.conj().swapaxes(-1, -2)


def forced_solution(
    waves: LineWaves, k: Real, to_wires: Real, along: Complex, upward: Complex, cosine: Real
) -> tuple[Complex, Real]:
    """(V, I) on an endless line, and the power that it loses per metre, for fields as `Directions.on_wires` gives."""
    shape = along.shape[2:]
    along, upward = (field.reshape(*field.shape[:2], -1) for field in (along, upward))
    rate = 1j * k[:, None, None] * np.broadcast_to(cosine, shape).ravel()
    # Rounded matrices may give a wave that outruns light, which one direction would drive without bound.
    constants = (waves.constants.real + 1j * np.maximum(waves.constants.imag, k[:, None]))[:, :, None]
    modal = (waves.inverse @ to_wires) @ along / ((constants - rate) * (constants + rate))
    voltage = waves.vectors @ (rate * modal) - to_wires @ upward
    current = (waves.admittance @ waves.vectors) @ (constants * modal)
    loss = (along.conj() * (to_wires.T @ current)).real.sum(axis=1)
    state = np.concatenate([voltage, current], axis=1)
    return state.reshape(*state.shape[:2], *shape), loss.reshape(-1, *shape)


def uniform_rise(k: Real, heights: Real) -> Real:
    """By frequency, the voltage from the wall up to each conductor: E² is 2η₀S/3 on the wall, and Sλ²/8π is 1 W."""
    return np.sqrt(4 * ETA_0 / (3 * np.pi)) * k[:, None] * heights


def uniform_solution(waves: LineWaves, k: Real, to_wires: Real, heights: Real) -> tuple[Complex, Complex]:
    """(V, I) on an endless line under a normal E alone, and under an H across it alone, by frequency and row."""
    strength = uniform_rise(k, heights)
    along, upward = (
        np.stack(pair, axis=2) for pair in ((0j * strength, 1j * k[:, None] * strength), (strength, 0j * strength))
    )
    state = forced_solution(waves, k, to_wires, along, upward, np.zeros(2))[0]
    return state[..., 0], state[..., 1]


def per_unit_power(k: Real) -> Real:
    """Turns a sum over solid angle for 1 V/m into a mean square for a field in which Sλ²/8π is 1 W."""
    return ETA_0 * (k / (2 * np.pi)) ** 2


@dataclass(frozen=True)
class Correlations:
    """Of the jumps, for Sλ²/8π = 1 W: with their conjugates, and with those of the opposite waves.

    `loss` is the power that the forced solution loses along the lines. `uniform` holds, as columns, the jumps under a
    uniform normal E and under each tangential H, as strong as they are on the wall of that diffuse field.
    """

    direct: Complex
    opposed: Complex
    loss: Real
    uniform: Complex | None = None

    def spread(self, rows: Index, size: int) -> Correlations:
        """Among further stations, at which the field does nothing."""
        direct, opposed = np.zeros((2, len(self.loss), size, size), complex)
        direct[:, rows[:, None], rows], opposed[:, rows[:, None], rows] = self.direct, self.opposed
        uniform = np.zeros((len(self.loss), size, 3), complex)
        uniform[:, rows] = 0 if self.uniform is None else self.uniform
        return Correlations(direct, opposed, self.loss, uniform)


def standing_products(jumps: Complex) -> Real:
    """For `correlated`, from jumps by row, polarisation and direction; the last is opposed to the first.

    Each wave and its opposite make two standing waves, for which one real product gives both sums.
    """
    count, half = len(jumps), jumps.shape[2] // 2
    onward, back, standing = jumps[:, :, :half], jumps[:, :, : half - 1 : -1], np.empty((2, count, 2, 2, half))
    np.add(onward.real, back.real, out=standing[0, :, 0])
    np.subtract(back.imag, onward.imag, out=standing[0, :, 1])
    np.add(onward.imag, back.imag, out=standing[1, :, 0])
    np.subtract(onward.real, back.real, out=standing[1, :, 1])
    flat = standing.reshape(2 * count, -1)
    return flat @ flat.T


def correlated(products: Real) -> tuple[Complex, Complex]:
    """The direct and the opposed sums, from the `standing_products` of all directions."""
    (rr, ri), (ir, ii) = (products / 2).reshape(2, len(products) // 2, 2, -1).swapaxes(1, 2)
    return rr + ii + 1j * (ir - ri), rr - ii + 1j * (ir + ri)


@dataclass(frozen=True)
class SeriesLoad:
    """An impedance that the total current of a tube flows in, at one place. Inside a run, that place must be a cut."""

    tube: int
    place: float
    impedance: Complex


def _with_loads(places: Real, loads: Sequence[float]) -> tuple[Real, Index]:
    """A load gets a station of its own, outside every straight piece. This gives all places, and where each went."""
    left = np.searchsorted(places, loads)
    ranks = np.r_[np.arange(len(places)), left - 0.5 + (np.greater(loads, 0) & (places[left] == loads))]
    every = np.r_[places, loads]
    order = np.lexsort((every, ranks))
    return every[order], np.argsort(order)


class Radiator:
    """Some tubes, as one block between the junctions. Its ports are each tube's wires at `from`, then at `to`."""

    def __init__(
        self, tubes: Sequence[tuple[LineWaves, Real]], correlations: Correlations, loads: Sequence[SeriesLoad] = ()
    ) -> None:
        """Each tube comes with the places of its stations, from 0 to its length."""
        self._widths = [waves.constants.shape[1] for waves, _ in tubes]
        self._stations: list[Index] = []  # by tube, the first row of each station and then of each load
        laid, size = [], 0
        for number, (waves, places) in enumerate(tubes):
            every, went = _with_loads(places, [load.place for load in loads if load.tube == number])
            laid.append((waves, every))
            self._stations.append(size + 2 * self._widths[number] * went)
            size += 2 * self._widths[number] * len(every)
        passed, sent, seen, felt = map(block_diagonal, zip(*(_maps(*tube) for tube in laid), strict=True))
        signs = np.concatenate([np.tile(np.repeat([1, -1], w.constants.shape[1]), len(at)) for w, at in laid])
        self._in_series = np.zeros((size, len(loads)))
        if loads:
            rows = (
                (firsts[: len(places), None] + np.arange(2 * width)).ravel()
                for firsts, (_, places), width in zip(self._stations, tubes, self._widths, strict=True)
            )
            correlations = correlations.spread(np.concatenate(list(rows)), size)
        self.correlations, self.signs = correlations, signs
        damping = correlations.opposed * signs / 4
        for column, load in enumerate(loads):
            earlier = sum(other.tube == load.tube for other in loads[:column])
            first = self._stations[load.tube][len(tubes[load.tube][1]) + earlier]
            wires = slice(first, first + self._widths[load.tube])
            self._in_series[wires, column] = 1
            damping[:, wires, wires] += load.impedance[:, None, None]
        settled = np.linalg.inv(np.eye(len(signs)) - damping @ felt)
        reaction = settled @ (damping @ seen)
        self.scattering = passed + sent @ reaction
        self.sent, self._seen, self._felt = sent @ settled, seen + felt @ reaction, felt @ settled
        self._settled, self._reaction = settled, reaction
        self._resistance = signs[:, None] * correlations.direct.conj() * signs / 4

    def emission(self) -> Complex:
        """The mean of b·bᴴ, over the waves b that a field of Sλ²/8π = 1 W sends to the junctions."""
        return self.sent @ self.correlations.direct @ adjoint(self.sent)

    @cached_property
    def emitted(self) -> Complex:
        """Columns of waves whose powers add to `emission`. Those that are only rounding are left out."""
        sizes = np.sqrt(self.emission_scale)[:, :, None]
        scaled = np.divide(1, sizes, out=np.zeros(sizes.shape), where=sizes > 0)
        powers, shapes = np.linalg.eigh(np.nan_to_num(scaled * self.emission() * scaled.swapaxes(1, 2)))
        felt = (powers > _ROUNDING * powers[:, -1:]).any(axis=0)
        return (sizes * shapes * np.sqrt(powers.clip(0))[:, None])[:, :, felt]

    def uniform_emission(self, of_jumps: Complex | None = None) -> Complex:
        """The waves that the uniform fields send to the junctions; or anything else that is linear in their jumps."""
        rows, jumps = self.sent if of_jumps is None else of_jumps, self.correlations.uniform
        return np.zeros((*rows.shape[:2], 3), complex) if jumps is None else rows @ jumps

    def uniform_radiation(self) -> Complex:
        """The three dipoles that waves a make of the tubes are this times a. The square of each is what it radiates."""
        jumps = self.correlations.uniform
        return 0 * self._seen[:, :3] if jumps is None else (jumps.swapaxes(1, 2) * self.signs) @ self._seen / 2

    @cached_property
    def emission_scale(self) -> Real:
        """What the diagonal of `emission` would be if nothing in it cancelled."""
        sizes = np.sqrt(np.abs(self.correlations.direct.diagonal(axis1=1, axis2=2)))
        return (np.abs(self.sent) @ sizes[:, :, None])[:, :, 0] ** 2

    @cached_property
    def radiation(self) -> Complex:
        """Waves a that enter the tubes radiate the power aᴴ·R·a."""
        return adjoint(self._seen) @ self._resistance @ self._seen

    def sent_by(self, volts: Complex) -> Complex:
        """What sources in series with its loads send to the junctions. `volts` is by frequency, load and case."""
        return -self.sent @ (self._in_series @ volts)

    def across_loads(self, entering: Complex, volts: Complex) -> Complex:
        """What is left of those sources beyond their loads."""
        jumps = self._reaction @ entering - self._settled @ (self._in_series @ volts)
        return -(self._in_series / self._in_series.sum(axis=0)).T @ jumps

    def radiated(self, entering: Complex, volts: Complex | None = None) -> Real:
        """The power, by frequency and case."""
        states = self._seen @ entering - (0 if volts is None else self._felt @ (self._in_series @ volts))
        return (states.conj() * (self._resistance @ states)).real.sum(axis=1)

    def currents_after(self, tube: int, station: int) -> tuple[Complex, Complex]:
        """The wires' currents just after a station, from the field's jumps and from the waves that enter the tubes."""
        width = self._widths[tube]
        first = self._stations[tube][station]
        midway, jump = slice(first, first + width), slice(first + width, first + 2 * width)
        return self._felt[:, midway] - self._settled[:, jump] / 2, self._seen[:, midway] - self._reaction[:, jump] / 2

    def at_stations(self) -> tuple[Complex, Complex]:
        """The whole jumps and the states. Each acts on the waves that enter the tubes and then on the field's jumps."""
        return np.concatenate([self._reaction, self._settled], axis=2), np.concatenate([self._seen, self._felt], axis=2)

    def mean_square(self, of_jumps: Complex, of_emitted: Complex) -> Real:
        """By frequency and row, of something that is linear in the field's jumps and in the waves that they emit."""
        rows = of_jumps + of_emitted @ self.sent
        return np.einsum("frj,frj->fr", rows @ self.correlations.direct, rows.conj()).real

    def taken(self, echo: Complex) -> Real:
        """The power that such a field loses for good, if waves b sent to the junctions come back as `echo`·b."""
        states, correlations = self._felt + self._seen @ (echo @ self.sent), self.correlations
        extinction = correlations.loss - np.einsum("fab,fba,a->f", states, correlations.opposed, self.signs).real
        return extinction - ((self._resistance @ states @ correlations.direct) * states.conj()).sum(axis=(1, 2)).real


def _maps(waves: LineWaves, places: Real) -> tuple[Complex, Complex, Complex, Complex]:
    """Leaving waves from entering ones and from jumps; and the stations' states from the same two."""
    admittance = waves.admittance
    identity, impedance = np.broadcast_to(np.eye(admittance.shape[1]), admittance.shape), np.linalg.inv(admittance)
    onward, back = (np.concatenate([sign * identity, -impedance], axis=2) / 2 for sign in (-1, 1))
    of_onward, of_back = (np.concatenate([sign * admittance, identity], axis=1) for sign in (1, -1))
    distances, numbers = np.unique(np.abs(places[:, None] - places), return_inverse=True)
    over = waves.over(distances)
    numbers, (frequencies, wires, _), count = numbers.reshape(len(places), -1), admittance.shape, len(places)
    forth, against = over @ onward[:, None], over @ back[:, None]
    ahead, behind = of_onward[:, None] @ forth, of_back[:, None] @ against
    felt = np.empty((frequencies, count, 2 * wires, count, 2 * wires), complex)
    for here, apart in enumerate(numbers):
        felt[:, here, :, :here], felt[:, here, :, here:] = (
            ahead[:, apart[:here]].swapaxes(1, 2),
            behind[:, apart[here:]].swapaxes(1, 2),
        )
        felt[:, here, :, here] = (ahead[:, 0] + behind[:, 0]) / 2
    sent = np.concatenate([against[:, numbers[0]], forth[:, numbers[-1]]], axis=2).swapaxes(1, 2)
    seen = np.concatenate([of_onward[:, None] @ over[:, numbers[0]], of_back[:, None] @ over[:, numbers[-1]]], axis=3)
    whole = over[:, numbers[0, -1]]
    return (
        np.block([[0 * identity, whole], [whole, 0 * identity]]),
        sent.reshape(frequencies, 2 * wires, -1),
        seen.reshape(frequencies, -1, 2 * wires),
        felt.reshape(frequencies, 2 * wires * count, -1),
    )


def radiation_damping(k: Real, heights: Real, admittance: Complex, run: float, length: float) -> Complex:
    """An estimate of what `length` metres of a line over the ground keep of a wave, with its radiation spread evenly.

    A travelling current I on a run of length l and height h radiates (η₀/2π)·(kh)²·(1 − sin(2kl)/2kl)·I². A standing
    wave can lose twice as much as its two halves would, and that is the figure taken.
    """
    resistance = ETA_0 / np.pi * k**2 * (1 - np.sinc(2 * k * run / np.pi)) * length / run
    exponent = resistance / 2 * np.einsum("a,fab,b->f", heights, admittance, heights)
    # The exponential of a matrix of rank one, in closed form.
    lost = resistance / 2 * mean_exponential(np.zeros(len(k), complex), -exponent)
    return np.eye(len(heights)) - lost[:, None, None] * np.outer(heights, heights) @ admittance
