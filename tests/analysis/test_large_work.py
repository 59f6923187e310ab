"""What keeps large models quick, and that none of it changes a result."""

import io
import sys
import threading

import numpy as np
import pytest
import yaml
from clusters import losing_a_worker

import emtopo
from emtopo.analysis import progress, room
from emtopo.analysis.cables import regions, routes
from emtopo.analysis.cables.lines import line_of
from emtopo.analysis.causal import Domain
from emtopo.analysis.solve import prepare
from emtopo.analysis.transients import nodal
from emtopo.analysis.validity import limits_of
from emtopo.analysis.wiring.harness import Harness
from emtopo.analysis.wiring.solution import solve_at
from emtopo.solvers import balance, formulas

from support import close, columns, run, system, written

WIRE = {"awg": 22, "insulation": {"thickness": 4e-4, "permittivity": 3}}


def bundle(wires):
    return {"reference": "ground_plane", "bundle": {"at": [0, 0.02]}, "conductors": {f"w{n}": WIRE for n in wires}}


def fork(count=18, **sections):
    """A trunk that splits into two unequal branches, which meet again in a ring."""
    cables = {"trunk": range(count), "thick": range(count - 4), "thin": range(count - 5, count)}
    loads = {f"r{n}": {"resistor": 20 + 30 * n, "between": [f"w{n}", "ground"]} for n in range(1, count, 2)}
    lengths = {"trunk": ("box", "fork", 0.8), "thick": ("fork", "end", 1.7), "thin": ("fork", "end", 0.004)}
    bond = {"bond": {"short": True, "between": ["w2", "w4"]}}
    return {
        "frequencies": [1e6, 5e7],
        "cables": {name: bundle(wires) for name, wires in cables.items()},
        "tubes": {n: {"cable": n, "from": a, "to": b, "length": length} for n, (a, b, length) in lengths.items()},
        "junctions": {"box": {"parts": loads}, "fork": {}, "end": {"parts": loads | bond}},
        "sources": {"drive": {"voltage": 1, "impedance": 50, "at": "box", "between": ["w0", "ground"]}},
    } | sections


def in_a_bay(model):
    for tube in model["tubes"].values():
        tube["in"] = "bay"
    model["sources"]["field"] = {"diffuse_field": 10}
    hatch = {"between": ["exterior", "bay"], "cross_section": 0.01}
    return model | {"volumes": {"bay": {"box": [4, 3, 2], "q": 500}}, "apertures": {"hatch": hatch}}


def test_nodes_and_waves_agree_from_dc_to_where_all_is_damped_away(monkeypatch):
    steady = prepare(system(**fork())).harness
    harness = Harness(steady.cabling, steady.junctions, steady.cases, "nowhere", Domain.TRANSIENT)
    s, by_waves = np.array([1e-2 + 1e-2j, 1e6 + 1e6j, 4e6 + 3e9j, 4e7 + 2e10j, 1e10 + 1e10j]), []
    expected = solve_at(harness, s)
    monkeypatch.setattr(nodal, "solve_at", lambda harness, s: by_waves.extend(s) or solve_at(harness, s))
    for one, voltages, currents in zip(s, expected.voltages.T, expected.currents.T, strict=True):
        found = nodal.solve_nodes(harness, np.array([one]))
        assert found[0].ravel() == close(voltages.ravel(), 1e-7, 1e-10)
        assert found[1].ravel() == close(currents.ravel(), 1e-7, 1e-12)
    assert by_waves == [s[0], s[-1]]


@pytest.mark.parametrize("length", [1.7, 40])  # the second is too long to be fitted
def test_sections_that_are_fitted_over_a_band_agree_with_the_waves(length, monkeypatch):
    model = fork()
    model["tubes"]["thick"]["length"] = length
    steady = prepare(system(**model)).harness
    harness = Harness(steady.cabling, steady.junctions, steady.cases, "nowhere", Domain.TRANSIENT)
    s = 4.5e6 + 2j * np.pi * 1e6 * (np.arange(256) + 0.5)
    expected = solve_at(harness, s).voltages
    monkeypatch.delattr(nodal, "solve_at")
    assert nodal.solve_nodes(harness, s)[0] == close(expected, 1e-6, 1e-9)


def curved(pieces, frequencies):
    arc, loads = 0.5 * np.exp(1j * np.linspace(0, 2.5, pieces + 1)), {"r": {"resistor": 50, "between": ["w", "ground"]}}
    route = np.c_[arc.real, arc.imag].tolist()
    model = {
        "frequencies": frequencies,
        "cables": {"c": {"reference": "ground_plane", "conductors": {"w": {"at": [0, 0.005], "awg": 22}}}},
        "tubes": {"run": {"cable": "c", "from": "near", "to": "far", "route": route}},
        "junctions": {"near": {"parts": loads}, "far": {"parts": loads}},
        "clamps": {"middle": {"tube": "run", "at": 0.4}},
        "sources": {},
    }
    return system(**in_a_bay(model))


def test_a_finely_drawn_curve_is_solved_on_few_corners_to_a_tenth_of_a_decibel(monkeypatch):
    frequencies, (route,) = [1e5, 3e8, 2e9], prepare(curved(2000, [1e9])).harness.routes.values()
    assert len(route.thinned(2e9).headings) < 40
    thinned, alone = (emtopo.solve(curved(90, each)) for each in (frequencies, frequencies[1:2]))
    assert alone["diffuse_voltage"].values == close(thinned["diffuse_voltage"].sel(frequency=[3e8]).values, 1e-9)
    monkeypatch.setattr(routes, "_MOST_PIECES_KEPT", 90)
    whole = emtopo.solve(curved(90, frequencies))
    for name in ("diffuse_voltage", "diffuse_clamp_current"):
        assert thinned[name].values == close(whole[name].values, 0.01)


def test_a_random_bundle_is_solved_to_well_within_what_its_order_decides(monkeypatch):
    model = system(**fork())
    rough, others = line_of(model, "trunk"), [line_of(model, "trunk", draw) for draw in (1, 2)]
    monkeypatch.setattr(regions, "_MOST_SOLVED_FINELY", 100)
    fine = line_of(model, "trunk")
    for matrix in ("inductance", "capacitance"):
        error, *spread = (np.linalg.norm(getattr(each, matrix) - getattr(fine, matrix)) for each in (rough, *others))
        assert 0 < error < 0.1 * min(spread)


def test_a_solved_section_comes_from_disk_and_a_damaged_file_only_costs_time(tmp_path, monkeypatch):
    monkeypatch.setenv("EMTOPO_CACHE", str(tmp_path))
    model = system(**fork(13))

    def anew():
        regions._fields.cache_clear()
        return line_of(model, "trunk").capacitance

    first, (kept,) = anew(), tmp_path.iterdir()
    with monkeypatch.context() as patch:
        patch.setattr(regions, "solve_wires", None)
        assert (anew() == first).all()
    kept.write_bytes(kept.read_bytes()[:500])
    assert anew() == close(first)


def test_a_cluster_that_loses_a_worker_gives_the_same_table(tmp_path):
    model = in_a_bay(fork(6, frequencies={"start": 1e8, "stop": 1e9, "points": 24}))
    command = "solve", written(tmp_path, yaml.safe_dump(model, sort_keys=False)), "--table", "diffuse_voltage"
    with losing_a_worker(tmp_path, after_tasks=2) as address:
        shared = run(*command, "--scheduler", address)
    assert shared.status == 0, shared.err
    assert list(columns(shared.out).values()) == close(list(columns(run(*command).out).values()), 1e-7)


def test_work_that_would_not_fit_is_refused_with_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(room, "memory_size", lambda: 2**16)
    done = run("solve", written(tmp_path, yaml.safe_dump(fork())))
    assert (done.status, done.out) == (2, "")
    assert "one frequency of this wiring would need about" in done.err


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_its_progress_on_a_terminal_alone(monkeypatch, is_terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", stream := Stream())
    emtopo.solve(system(**fork()))
    shown = [title in stream.getvalue() for title in ("Cross-sections solved", "Frequencies solved for the wiring")]
    assert shown == [is_terminal] * 2


def test_progress_shows_before_the_first_piece_of_work_ends(monkeypatch):
    written_to = threading.Event()

    class Stream(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "One long piece" in text:
                written_to.set()
            return len(text)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", Stream())
    with progress.progress("One long piece", 1):
        assert written_to.wait(60)


@pytest.mark.parametrize("table", ["requirements", "voltage_peak", "diffuse_voltage_peak"])
def test_one_table_still_counts_a_pulse_that_leaks_in_by_a_door(tmp_path, table):
    model = in_a_bay(fork(6, time={"stop": 1e-7, "points": 11}))
    model["tubes"] = {"trunk": model["tubes"]["trunk"]}
    model["junctions"] = dict.fromkeys(["box", "fork"], model["junctions"]["box"])
    model["cables"] = {"trunk": bundle([1, 3, 5])}
    model["sources"] = {"hemp": {"plane_wave": "hemp_e1", "direction": [0, 0, -1], "polarisation": [1, 0, 0]}}
    model["requirements"] = {"pin": {"quantity": "voltage_peak", "node": "box.w1", "max": 1e-3}}
    del model["frequencies"]
    assert run("solve", written(tmp_path, yaml.safe_dump(model)), "--table", table).status == 1


def test_a_table_and_a_check_of_large_wiring_leave_the_transient_unsolved(tmp_path, monkeypatch):
    model = fork(time={"stop": 1e-6, "points": 101})
    model["sources"]["drive"]["waveform"] = {"step": {}}
    path = written(tmp_path, yaml.safe_dump(model, sort_keys=False))
    expected = abs(emtopo.solve(system(**fork()))["voltage"].sel(node="end.w1").values[0])
    monkeypatch.setattr("emtopo.analysis.solve.transients", None)
    assert columns(run("solve", path, "--table", "voltage").out)["end.w1"] == close(expected, 1e-7)
    monkeypatch.setattr("emtopo.analysis.results._MOST_WIRES_CHECKED_WHOLE", 20)
    done = run("check", path)
    assert (done.status, "solved at its lowest frequency only" in done.out + done.err) == (0, True)


@pytest.mark.parametrize("start", [1e7, 4e8])
def test_compiled_code_changes_no_result_of_a_deck_of_compartments(monkeypatch, start):
    rng, names = np.random.default_rng(0), np.array([f"v{n}" for n in range(20)]).reshape(4, 5)
    pairs = [
        *zip(names[:-1].flat, names[1:].flat, strict=True),
        *zip(names[:, :-1].flat, names[:, 1:].flat, strict=True),
    ]
    pairs += [("v1", "v0"), ("exterior", "v0"), ("v7", "exterior")]
    model = system(
        frequencies={"start": start, "stop": 1e10, "points": 70},
        volumes={str(name): {"box": rng.uniform(2, 5, 3).tolist(), "walls": "aluminium"} for name in names.flat},
        apertures={
            f"a{n}": {
                "between": list(map(str, pair)),
                "circle": {"radius": rng.uniform(0.02, 0.3)},
                "method": "asymptotic",
            }
            for n, pair in enumerate(pairs)
        },
        sources={
            "outside": {"diffuse_field": 1},
            "radio": {"power": 1e-6, "in": "v12"},
            "wave": {"plane_wave": 1, "direction": "worst"},
        },
        scenarios={"both": ["outside", "radio"], "lit": ["wave"]},
    )
    plain = emtopo.solve(model)
    monkeypatch.setattr(balance, "_STEPS_WORTH_COMPILING", 0)
    monkeypatch.setattr(formulas, "_FEWEST_VALUES", 0)
    compiled = emtopo.solve(model)
    assert {"power_returns", "aperture_range"} <= {limit["code"] for limit in limits_of(plain)}
    assert limits_of(compiled) == limits_of(plain)
    for name, result in plain.items():
        # The envelope's share from upstream is solved roughly: here to five digits, or 4·10⁻⁵ dB.
        np.testing.assert_allclose(compiled[name], result, 1e-9, 4e-5 * (name == "se_worst"), err_msg=name)
