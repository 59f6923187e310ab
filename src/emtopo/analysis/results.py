"""This module solves a whole model into one labelled dataset."""

from __future__ import annotations

import json
import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray

from emtopo.analysis.cluster import on_cluster
from emtopo.analysis.findings import Findings
from emtopo.analysis.solve import prepare, solved_on
from emtopo.analysis.validity import limits_of
from emtopo.analysis.verdicts.assessment import assess
from emtopo.analysis.verdicts.margins import subjects_of
from emtopo.analysis.verdicts.variables import trace_variables, with_verdicts
from emtopo.arrays import Real
from emtopo.model.checks.band import checked_frequency
from emtopo.model.checks.doubts import ONE_LAYOUT
from emtopo.model.lookup import Cables, axes_of, cable_of, origin_of, wires_of
from emtopo.model.system import System
from emtopo.model.values.fields import GROUND
from emtopo.model.wiring.layouts import layout_of
from emtopo.reading.errors import ModelError, ModelWarning, no_such, quoted
from emtopo.variables import RESULTS_FORMAT, TRANSIENTS, VARIABLES
from emtopo.version import __version__

_MOST_WIRES_CHECKED_WHOLE = 500  # counting each in every tube
_AXIS_UNITS = {"frequency": "Hz", "time": "s"}


def solve(system: System, *, scheduler: str | None = None) -> xarray.Dataset:
    """Every result of a model, at its frequencies and for each of its scenarios.

    A variable's `ancillary_variables` attribute names its mask, which is false outside the method's range. Doubts are
    issued as `ModelWarning` and kept in the `warnings` attribute. Raises `ModelError` if there is no solution.
    `scheduler` is the address of a Dask cluster, over which the frequencies are then spread.
    """
    if not isinstance(system, System):
        raise TypeError(f"solve needs a System, not {type(system).__name__}; emtopo.load reads one from a file")
    with on_cluster(scheduler):
        return announced(solved_for(system, VARIABLES))


def solved_for(system: System, quantities: Collection[str]) -> xarray.Dataset:
    """The verdicts and these results or masks, and no more than they need."""
    wanted = {name for name, each in VARIABLES.items() if name in quantities or each.mask in quantities}
    judged, axes = [VARIABLES[each.quantity] for each in system.requirements.values()], axes_of(system)
    are_timed = {
        '"time"' in each.needs
        for each in (*map(VARIABLES.__getitem__, wanted), *judged)
        if not each.name.endswith("valid")
    }
    if len(axes) > 1 and are_timed == {False}:
        del axes["time"]
    elif len(axes) > 1 and are_timed == {True} and not system.volumes:  # a volume's pulse is made from its spectrum
        del axes["frequency"]
    assessment = assess(system, axes, wanted)
    return with_verdicts(dataset_of(system, assessment.findings, axes), assessment)


def checked(system: System) -> tuple[xarray.Dataset, str]:
    """Results that show a model's mistakes, and what was skipped for that, since large wiring is slow to solve."""
    if sum(len(wires_of(system, tube)) for tube in system.tubes.values()) <= _MOST_WIRES_CHECKED_WHOLE:
        return solved_for(system, VARIABLES), ""
    prepared, axes = prepare(system), {"frequency": np.array(system.frequencies[:1])} if system.frequencies else {}
    findings = solved_on(prepared, axes)
    steady = {
        name: each for name, each in system.requirements.items() if '"time"' not in VARIABLES[each.quantity].needs
    }
    subjects_of(replace(prepared, system=system.model_copy(update={"requirements": steady})), findings)
    skipped = (
        "its wiring is large, so it was solved at its lowest frequency only, and not in time; solve gives the rest."
    )
    return dataset_of(system, findings, axes), skipped


def announced(results: xarray.Dataset) -> xarray.Dataset:
    """Issues its warnings to the caller of a public function."""
    for message in results.attrs["warnings"].splitlines():
        warnings.warn(message, ModelWarning, stacklevel=3)
    return results


def solve_layouts(system: System, quantities: Iterable[str], count: int = 100) -> xarray.Dataset:
    """Some results, with their masks, for `count` random layouts of the wires that have no `at`, along `layout`."""
    cables = {tube.cable for tube in system.tubes.values() if cable_of(system, tube.cable).conductors}
    if not any(layout_of(name, Cables(system.cables)).is_random for name in cables):
        raise ModelError('this model has no random layouts: every conductor has its "at".')
    if count < 1:
        raise ModelError(f"give at least one layout; found {count}.")
    first, wanted = _solved(system, 0), [quantities] if isinstance(quantities, str) else list(quantities)
    for name in (name for name in wanted if name not in first.data_vars):
        raise ModelError(no_such("result", name, map(str, first.data_vars)))
    names = list(dict.fromkeys([*wanted, *(mask for name in wanted if (mask := VARIABLES[name].mask))]))
    layouts = [first[names], *(_solved(system, draw)[names] for draw in range(1, count))]
    messages = dict.fromkeys(line for each in layouts for line in each.attrs["warnings"].splitlines())
    joined = xarray.concat(layouts, "layout").assign_coords(
        {axis: first[axis] for axis in ("frequency", "time", "scenario") if axis in first.coords}
    )
    limits = {json.dumps(limit, ensure_ascii=False): None for each in layouts for limit in limits_of(each)}
    return joined.assign_attrs(
        limits=f"[{', '.join(limits)}]", warnings="\n".join(line for line in messages if not line.endswith(ONE_LAYOUT))
    )


def _solved(system: System, draw: int) -> xarray.Dataset:
    return dataset_of(system, solved_on(prepare(system, draw), axes_of(system)), axes_of(system))


def results_at(system: System, *frequencies: float | str) -> xarray.Dataset:
    """The steady results at other, rising frequencies, with no verdicts."""
    axes = {"frequency": np.array([checked_frequency(system, each) for each in frequencies])}
    return dataset_of(system, solved_on(prepare(system), axes), axes)


def dataset_of(system: System, findings: Findings, axes: Mapping[str, Real]) -> xarray.Dataset:
    masked = {VARIABLES[name].mask: name for name in findings.values}
    variables: dict[str, Any] = {
        name: (
            variable.dimensions,
            findings.mask_of(masked[name]) if name in masked else findings.values[name],
            variable.attributes,
        )
        for name, variable in VARIABLES.items()
        if name in findings.values or name in masked
    }
    for family, trace in findings.traces.items():
        variables |= trace_variables(family, ("scenario", TRANSIENTS[family][0]), trace)
    extents = {cause: limit.extents(findings.labels, axes) for cause, limit in findings.limits.items()}
    limits = [
        each.record(findings.labels, axes, extents[each.cause], origin_of(system)) for each in findings.limits.values()
    ]
    coordinates: dict[str, Any] = {name: (name, axis, {"units": _AXIS_UNITS[name]}) for name, axis in axes.items()}
    coordinates |= {key: ("cable_path", np.array(tubes, object)) for key, tubes in findings.leak_ends.items()}
    return xarray.Dataset(
        variables,
        coordinates | {dimension: np.array(names, object) for dimension, names in findings.labels.items()},
        {
            "title": system.title or "",
            "emtopo_version": __version__,
            "results_format": RESULTS_FORMAT,
            "warnings": "\n".join(dict.fromkeys(map(origin_of(system).describe, findings.warnings(extents)))),
            "methods": json.dumps(findings.methods, ensure_ascii=False),
            "limits": json.dumps(limits, ensure_ascii=False),
        },
    )


def voltage_between(results: xarray.Dataset, plus: str, minus: str) -> xarray.DataArray:
    """The complex voltage of one node against another, each named "junction.node" or "ground".

    Its coordinate `valid` is false where either is outside the method's range.
    """
    if "voltage" not in results:
        raise ModelError("this model has no junction with a node, and so no voltages.")
    nodes = [str(node) for node in results["node"].values]
    grounds = {GROUND} | {f"{node[:dot]}.{GROUND}" for node in nodes for dot, c in enumerate(node) if c == "."}
    voltage = xarray.zeros_like(results["voltage"].isel(node=0, drop=True))
    valid = xarray.ones_like(voltage, dtype=bool)
    for limit in limits_of(results) if plus in nodes and minus in nodes else ():
        for touch in (
            each for each in limit["touches"] if limit["code"] == "worst_wave" and "voltage" in each["results"]
        ):
            # Each node has a wave of its own, so that their difference means nothing.
            valid = valid & ~(results["scenario"].isin(touch["scenarios"]) & (plus in touch["nodes"]))
    for node, sign in ((plus, 1), (minus, -1)):
        if node in nodes:
            voltage = voltage + sign * results["voltage"].sel(node=node, drop=True)
            valid = valid & results["voltage_valid"].sel(node=node, drop=True)
        elif node not in grounds:
            raise ModelError(no_such("node", node, nodes))
    voltage.attrs = {"units": "V", "long_name": f"Voltage of {quoted(plus)} against {quoted(minus)}"}
    return voltage.assign_coords(valid=valid.drop_attrs())
