"""Every method has a range, and a model may hold a path that no method computes. Each such limit is one object.

Masks, warnings and the reasons of verdicts are all derived from those objects here, and nothing else makes a mask.
A solver says only where each cause applies, as `Marks`, and which results those rows belong to.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from typing import Any

import numpy as np
import xarray

from emtopo.arrays import Index, Mask, Real, any_along, empty_table
from emtopo.reading.errors import Location, Origin, Problem, listed
from emtopo.reading.units import engineering
from emtopo.variables import VARIABLES

# The code of each kind of limit, and what the user can do about it.
REMEDIES = {
    "few_modes": "Keep the band above its `lowest_usable_frequency`.",
    "near_field": "Give each leak as holes and slots, or keep the band above that resonance.",
    "near_hole": "Move it further in.",
    "deep_null": "Take the box's own `se` as a bound there.",
    "envelope": "A placed box has its own resonances in place of the envelope.",
    "ripple": "Bring the cable nearer to its wall to be rid of that.",
    "too_lossy": "Check its loss, since a constant Q grows lossier with frequency, or treat it as free space.",
    "mostly_open": "Join it with its neighbours into one volume.",
    "transparent_wall": 'Give that part of the wall as an aperture with a "panel".',
    "skin_leak": 'Give the skin as an aperture with a "panel" to have it in the tables.',
    "beam": "Requirements and percentiles count the beam, and `rician_k` gives it.",
    "way_round_outside": 'If that path is known, give it as an aperture between the two, with a "cross_section".',
    "power_returns": "Use `measured_decay_time`, or the `delay_spread` of two antennas.",
    "no_rays": "Keep the band to where it holds, or take its mean field.",
    "not_rayleigh": "Judge the mean with a margin.",
    "low_overlap": "Judge the mean with a margin, or keep the band to where `modal_overlap` is 1 or more.",
    "aperture_range": 'Use another "method" for it, or give a measured "cross_section".',
    "extrapolated": 'Give the values for this band under "materials", or as a "cross_section".',
    "shell_range": "Keep the band to where it holds.",
    "line_theory": "Keep the band below that, or bring the cable nearer to its return.",
    "cross_section_unconverged": "Move its conductors a little apart.",
    "undamped": "Add a little loss.",
    "antenna_range": 'Give its "impedance" and its "gain" instead.',
    "worst_wave": 'Give the wave a "direction" and a "polarisation".',
    "near_leak": "Move the probe further off.",
    "pulse_spectrum": 'Extend the data, or add "outside: hold" to them.',
    "conducting": 'Solve it in "time", or lower the signal.',
    "radiation_loss": 'Give them "risers", or "radiation: true".',
    "coarse_data": "Measure it with smaller steps of frequency.",
    "coarse_field": "Export the field at closer points and frequencies.",
    "wide_route": 'Give the tube a "length" in place of its "route", or keep the band below that.',
    "near_wire": "Move the probe three radii clear of the wires.",
    "path_left_out": "Solve with the field that arrives there as a source of its own.",
    "not_in_time": 'Solve it at "frequencies", or give the pulse that arrives there as a source of its own.',
    "no_waveform": 'Give it a "waveform", or name another "scenario" in the requirement.',
    "thevenin_pickup": "Judge the port's `differential_voltage`, or take its load out of the model.",
    "not_causal": "Check the data, or give the part as a circuit.",
    "beyond_band": "Slow the edge, or extend the data.",
    "below_data": 'Extend the data downwards, or add "outside: hold" if their first value holds down to DC.',
    "transient_unconverged": "Shorten the record, or slow the edge.",
    "record_too_short": 'Raise "stop".',
    "jump": "Give the edge a rise time.",
    "no_value": "Check that a source reaches it.",
    "search_unconverged": 'Narrow its "band", or add the loss that the real wiring has.',
    "measurement": "Use more positions, a wider bandwidth or higher frequencies.",
}

# Besides the masks of `variables.py`, a limit may touch these.
ITSELF = "itself"  # the frequencies at which its own cause applies, whether or not that moves a result
_MOST_NAMED_SINGLY = 3


def whole(mask: str) -> str:
    """Touched where the part that a requirement adds to a quantity is in doubt. Tables are not marked for it."""
    return f"whole {mask}"


def percentiles(mask: str) -> str:
    """Touched where a quantity's mean holds, but not its distribution."""
    return f"percentiles {mask}"


def basis(mask: str) -> str:
    """Touched where a requirement judges an allowance in place of a table's value. That marks nothing."""
    return f"basis {mask}"


@dataclass(frozen=True)
class Cause:
    """Why some results are marked. `text` may hold {span}, which stands for the frequencies.

    Requirements count the missing part for the masks in `counted_in`, and so are not held up there. A cause that
    `only_adds` leaves out power, so that the mean field which was computed is a lower bound.
    """

    code: str
    location: Location
    text: str
    counted_in: tuple[str, ...] = ()
    only_adds: bool = False
    remedy: str = ""  # where that of its code does not fit
    family: str = field(default="", compare=False)  # shared by the entries of a section that have the same cause

    def worded(self, phrase: str, *more: str) -> Problem:
        text = (
            self.text.replace("{span}", phrase) if phrase else self.text.replace(" {span}", "").replace("{span} ", "")
        )
        return Problem(self.location, " ".join(filter(None, (text, *more, self.remedy or REMEDIES[self.code]))))


RIPPLE = Cause(
    "ripple",
    ("cables",),
    "wiring is over a tenth of a wavelength from its wall {span}, so up to 5.5 dB is added for its ripple.",
)
Marks = dict[Cause, Mask]  # true where each cause applies; arrays need only broadcast to their rows


def marks_where(cause: Cause, where: Mask | bool) -> Marks:
    return {cause: np.asarray(where)} if np.any(where) else {}


def merged(*several: Mapping[Cause, Mask]) -> Marks:
    marks: Marks = {}
    for cause, where in (item for each in several for item in each.items()):
        marks[cause] = marks[cause] | where if cause in marks else where
    return marks


def moved(marks: Mapping[Cause, Mask], move: Callable[[Mask], Mask]) -> Marks:
    """The same causes on other rows."""
    return {cause: rows for cause, where in marks.items() if (rows := move(where)).any()}


def of_rows(marks: Mapping[Cause, Mask], rows: Index | slice) -> Marks:
    """Some rows of arrays that are by row and frequency, after any other axis."""
    return moved(marks, lambda where: where[..., rows, :])


def unmarked(touches: Iterable[Mask], shape: tuple[int, ...]) -> Mask:
    """The mask that is true where none of these applies."""
    is_clear = empty_table(shape, bool)
    is_clear.fill(True)
    for where in touches:
        np.greater(is_clear, where, out=is_clear)
    return is_clear


def by_entry(code: str, section: str, names: Sequence[str], outside: Mask, text: str) -> Marks:
    """A cause for each entry that is ever `outside`, or one for them all if they are many."""
    rows = np.flatnonzero(outside.any(axis=1)).tolist()
    if len(rows) > _MOST_NAMED_SINGLY:
        together = f"{listed(names[row] for row in rows)}: {text.replace('{span}', 'somewhere {span}')}"
        return {Cause(code, (section,), together, family=section + text): outside}
    order = np.arange(len(names))[:, None]
    return {Cause(code, (section, names[row]), text, family=section + text): outside & (order == row) for row in rows}


def span(frequency: Real, where: Mask, unit: str = "Hz") -> str:
    """The frequencies that `where` picks, as a phrase."""
    low, high = (engineering(value, unit) for value in frequency[where][[0, -1]])
    if low == high:
        return f"at {low}"
    unbroken = where[where.argmax() :][: where.sum()].all()
    return f"from {low} to {high}" if unbroken else f"at {where.sum()} frequencies between {low} and {high}"


def along_frequency(where: Mask, count: int) -> Mask:
    return np.broadcast_to(where.any(axis=tuple(range(where.ndim - 1))), count)


def _along_each_axis(where: Mask) -> list[Mask]:
    return [*_along_each_axis(any_along(where, -1)), along_frequency(where, where.shape[-1])] if where.ndim else []


def warnings_for(marks: Mapping[Cause, Mask], frequency: Real) -> list[Problem]:
    """For a command that gives one array along frequency, and no dataset of results."""
    return [cause.worded(span(frequency, along_frequency(where, len(frequency)))) for cause, where in marks.items()]


@dataclass(frozen=True)
class Extent:
    """What a limit touches of the results that share one mask. `points` is along their frequencies or times."""

    scenarios: list[str]
    nodes: list[str]
    axis: str
    points: Mask


Extents = dict[str, Extent]  # by the name of a mask


@dataclass(eq=False)
class Limit:
    """One limit of validity. `touches` is true, by the name of a mask, where the results under that mask are marked."""

    cause: Cause
    touches: dict[str, Mask] = field(default_factory=dict)

    def touch(self, mask: str, where: Mask) -> None:
        self.touches[mask] = self.touches[mask] | where if mask in self.touches else where

    @property
    def marks_tables(self) -> bool:
        return any(mask in VARIABLES or mask == ITSELF for mask in self.touches)

    def extents(self, labels: Mapping[str, list[str]], axes: Mapping[str, Real]) -> Extents:
        extents, along = {}, dict[int, list[Mask]]()  # masks often share one array
        for mask, where in self.touches.items():
            if mask != ITSELF:
                dimensions = (variable := VARIABLES[mask.rpartition(" ")[2]]).dimensions
                if id(where) not in along:
                    along[id(where)] = _along_each_axis(where)
                hits = [where.any(keepdims=True).ravel()] * (len(dimensions) - where.ndim) + along[id(where)]
                hit = {
                    name: np.broadcast_to(each, len(axes[name] if name in axes else labels[name]))
                    for name, each in zip(dimensions, hits, strict=True)
                }
                names = {
                    key: list(compress(labels[key], np.asarray(hit.get(key, ())).tolist()))
                    for key in ("scenario", variable.columns)
                }
                axis = dimensions[-1] if dimensions[-1] in axes else ""
                extents[mask] = Extent(
                    names["scenario"], names[variable.columns], axis, hit.get(axis, np.zeros(0, bool))
                )
        return extents

    def warning(
        self, labels: Mapping[str, list[str]], axes: Mapping[str, Real], known: Extents | None = None
    ) -> Problem:
        """`known` are its extents, if those are at hand."""
        by_mask = self.extents(labels, axes) if known is None else known
        extents = [each for mask, each in by_mask.items() if mask in VARIABLES or not self.marks_tables]
        points = [each.points for each in extents if each.axis == "frequency"]
        if ITSELF in self.touches:
            points = [along_frequency(self.touches[ITSELF], len(axes["frequency"]))]
        nodes = dict.fromkeys(chain.from_iterable(each.nodes for each in extents))
        scenarios = dict.fromkeys(name for each in extents for name in each.scenarios)
        within = f" in {listed(scenarios)}" if 0 < len(scenarios) < len(labels["scenario"]) else ""
        reach = f"This marks {listed(nodes, most=_MOST_NAMED_SINGLY + 1)}{within}." if nodes else ""
        return self.cause.worded(span(axes["frequency"], np.any(points, axis=0)) if points else "", reach)

    def record(
        self, labels: Mapping[str, list[str]], axes: Mapping[str, Real], extents: Extents, origin: Origin
    ) -> dict[str, Any]:
        """As it is saved with the results."""
        touches = []
        for mask, extent in extents.items():
            what, _, name = mask.rpartition(" ")
            ends = np.flatnonzero(np.diff(np.r_[False, extent.points, False])).reshape(-1, 2) - np.array([0, 1])
            touches.append(
                {
                    "what": what or "values",
                    "results": [variable.name for variable in VARIABLES.values() if variable.mask == name],
                    "scenarios": extent.scenarios,
                    "nodes": extent.nodes,
                }
                | ({extent.axis: axes[extent.axis][ends].tolist()} if extent.axis else {})
            )
        message = origin.describe(self.warning(labels, axes, extents))
        return {"code": self.cause.code, "place": list(self.cause.location), "message": message, "touches": touches}


def reason_for(cause: Cause, scenarios: Sequence[str], nodes: Sequence[str], band: str) -> Problem:
    """Why a requirement is not assessed: the cause, where it touches the requirement, and what the user can do."""
    where = f"This touches {listed(nodes, most=_MOST_NAMED_SINGLY + 1)}"
    where += f" in the scenario{'s' * (len(scenarios) > 1)} {listed(scenarios)}" if any(scenarios) else ""
    return cause.worded(band, f"{where}, {band}." if band and "{span}" not in cause.text else f"{where}.")


def limits_of(results: xarray.Dataset) -> list[dict[str, Any]]:
    """The limits of validity that are saved with some results, each with its `code`, `place`, `message` and `touches`.

    Results of the first release have none.
    """
    return list(json.loads(results.attrs.get("limits", "[]")))
