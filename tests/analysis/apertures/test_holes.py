import io
import sys

import numpy as np
import pytest
from scipy.constants import c
from scipy.special import ellipe, ellipk

import emtopo
from emtopo.analysis import progress
from emtopo.analysis.apertures.holes import narrow
from emtopo.analysis.apertures.holes.meshed import full_wave
from emtopo.analysis.apertures.holes.methods import hole_leak
from emtopo.analysis.apertures.holes.quick import quick
from emtopo.physics.apertures import shapes, slots
from emtopo.physics.apertures.meshing import Mesh, mesh_of
from emtopo.physics.apertures.moments import Moments
from emtopo.physics.incidence import incidences

from support import close, columns, mistakes, room, run, solved, system, written

CIRCLE = shapes.Shape("ellipse")
ELL = [[0, 0], [0.1, 0], [0.1, 0.004], [0.004, 0.004], [0.004, 0.05], [0, 0.05]]


def decibels(first, second):
    return 10 * np.log10(np.asarray(first) / second)


def box(half_width, half_height):
    return [[x * half_width, y * half_height] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]


def holed(frequencies, **aperture):
    return {
        "frequencies": frequencies,
        "volumes": {"v": room(1e3)},
        "apertures": {"h": {"between": ["exterior", "v"], **aperture}},
    }


def leak(frequencies, **aperture):
    return solved(**holed(frequencies, **aperture))["cross_section"].values[0]


def head_on(along):
    return incidences(np.array([[0, 0, -1.0]]), np.array([[0, 1.0, 0]]), np.array([0, 0, 1.0]), np.array(along))[0]


def test_finer_rims_converge_on_bethes_small_circle():
    bethe = 2 * 0.03**4 * (1 / 144 + 2 / 36) / (9 * np.pi)
    meshes = (mesh_of(CIRCLE.outline(0.12), 0.12, 0.12, layers) for layers in range(4))
    errors = np.abs([Moments(mesh).solve(0.03).cross_section / bethe - 1 for mesh in meshes])
    assert (errors[1:] < 0.5 * errors[:-1]).all()
    assert errors[-1] < 5e-3


@pytest.mark.parametrize(
    ("shape", "layers"), [(CIRCLE, 1), (shapes.Shape("rectangle", 0.02), 0), (shapes.Shape("ring", 0.1), 0)]
)
def test_even_and_odd_currents_give_what_the_whole_hole_does_once_it_is_off_centre(shape, layers):
    mesh, grid = mesh_of(shape.outline(0.12), 0.12, 0.08, layers), (np.linspace(-1, 1, 7), np.linspace(0, 1, 4))
    centred, moved = Moments(mesh), Moments(Mesh(mesh.nodes + 1e-7, mesh.triangles))
    assert [centred.is_symmetric, moved.is_symmetric] == [True, False]
    for k in (0.03, 3, 10):
        halved, whole = centred.solve(k, grid), moved.solve(k, grid)
        assert halved.cross_section == close(whole.cross_section, 1e-5)
        assert halved.phase == pytest.approx(whole.phase, abs=1e-4)
        assert halved.pattern == pytest.approx(whole.pattern, abs=1e-4)


def test_a_circle_lit_head_on_follows_bouwkamps_series_and_his_values_beyond_it():
    ka = np.array([1e-6, 0.2, 0.5, 1, 2, 3])
    series = 64 / (27 * np.pi**2) * ka**4 * (1 + 22 / 25 * ka**2 + 7312 / 18375 * ka**4)
    expected = np.r_[series[:3], 0.50462, 1.50369, 1.12731]
    assert full_wave(CIRCLE, 2 * ka).lit(np.arange(6), head_on([1.0, 0, 0])) / (np.pi / 4) == close(expected, 0.015)


def test_an_ellipse_has_its_exact_polarisabilities_whichever_way_it_lies():
    a, b = 0.03, 0.01
    m = 1 - (b / a) ** 2
    strong, weak = (np.pi * a**3 * m / (3 * d) for d in (ellipk(m) - ellipe(m), (a / b) ** 2 * ellipe(m) - ellipk(m)))
    found = emtopo.hole_response(system(**holed([1e6], ellipse={"width": 2 * b, "height": 2 * a})), "h")
    assert found["electric_polarisability"].item() == close(np.pi * a * b**2 / (3 * ellipe(m)), 0.03)
    assert found["magnetic_polarisability"].values == close(np.diag([weak, strong]), 0.03, 1e-3 * weak)


def test_a_slot_at_resonance_passes_what_a_matched_antenna_would():
    band = np.linspace(1.35e9, 1.5e9, 61)
    peak = leak(band, rectangle={"width": 0.1, "height": 1e-3}, method="full_wave") / ((c / band) ** 2 / (8 * np.pi))
    assert peak.max() == close(1, 3e-3)


def test_sampling_finds_a_resonance_far_sharper_than_its_first_steps():
    """Two holes and a hairline between them ring like a loop and a capacitor."""
    half = [[-0.5, -0.15], [-0.3, -0.15], [-0.3, -5e-4], [0.3, -5e-4], [0.3, -0.15], [0.5, -0.15]]
    shape, k = shapes.polygon([half + [[-x, -y] for x, y in half]]).shape, np.linspace(0.3, 10.5, 3000)
    swept = quick(shape, k).cross_section
    picked = np.r_[swept.argmax(), np.random.default_rng(0).integers(0, 3000, 5)]
    direct = [quick(shape, k[[n]]).cross_section[0] for n in picked]
    assert swept[picked] == close(direct, 0.01)
    assert swept.max() * 2 * k[picked[0]] ** 2 / np.pi == close(1, 0.02)


@pytest.mark.parametrize(
    ("kind", "ratio"),
    [("ellipse", 0.9), ("ellipse", 0.06), ("rectangle", 0.28), ("rectangle", 0.11), ("ring", 0.07), ("ring", 0.45)],
)
def test_the_default_method_is_within_a_decibel_of_the_full_wave(kind, ratio):
    shape, k = shapes.Shape(kind, ratio), np.array([1e-3, 2.1, 2.8, 5.7, 10.3])
    assert np.abs(decibels(quick(shape, k).cross_section, full_wave(shape, k).cross_section)).max() < 1


def test_a_long_slot_hands_over_to_the_endless_one_and_a_large_hole_to_its_area():
    k = np.linspace(120, 126, 7)
    direct = [slots.Slots(1e-3, 1, False, 126).solve(each).cross_section for each in k]
    assert np.abs(decibels(narrow.endless(k, 1, 1e-3).cross_section, direct)).max() < 0.6
    for opening, area in (
        ({"rectangle": {"width": 6, "height": 0.2}}, 1.2),
        ({"circle": {"radius": 1}}, np.pi),
        ({"polygon": {"outline": box(1, 0.5)}}, 2),
    ):
        assert leak([4e10], **opening) == close([area / 4], 0.01)


def test_a_row_of_slots_is_the_same_by_harmonics_and_slot_by_slot():
    k = np.array([0.1, 6, 20, 25, 35, 60])
    direct = [slots.Slots(1e-3, 9, False, 60).solve(each).cross_section for each in k]
    assert np.abs(decibels(narrow.seam(k, 1e-3, 9).cross_section, direct)).max() < 0.6


def test_fasteners_close_a_seam_but_its_slots_radiate_together():
    seam, band = {"length": 1, "gap": 1e-3}, [2e7]
    fastened, one = leak(band, seam=seam | {"pitch": 0.05}), leak(band, rectangle={"width": 0.05, "height": 1e-3})
    assert 20**2 * one < fastened < 2 * 20**2 * one
    assert fastened < 1e-3 * leak(band, seam=seam)
    assert not solved(**holed(band, seam=seam | {"pitch": 0.05}, method="asymptotic"))["cross_section_valid"].any()


@pytest.mark.parametrize(
    "opening",
    [
        {"polygon": {"outline": ELL}},
        {"polygon": {"outline": box(0.4, 0.9), "islands": [box(0.399, 0.899)]}},
        {"circle": {"diameter": 0.06}},
        {"rectangle": {"width": 0.004, "height": 0.3}},
        {"ring": {"diameter": 0.15, "gap": 0.002}},
        {"seam": {"length": 2, "gap": 1e-3, "pitch": 0.1}},
    ],
)
def test_plane_waves_average_to_the_diffuse_cross_section(opening):
    k = 2 * np.pi * np.array([1e7, 1.7e9 if "islands" not in str(opening) else 2e8, 6e10]) / c
    hole = hole_leak(system(**holed([1e9], **opening)).apertures["h"], k)
    down, turn = (each.ravel() for each in np.meshgrid((np.arange(80) + 0.5) / 80, (np.arange(120) + 0.5) * np.pi / 60))
    across = np.stack([-np.sin(turn), np.cos(turn), 0 * turn], 1)
    travel = np.c_[np.sqrt(1 - down**2)[:, None] * np.c_[np.cos(turn), np.sin(turn)], -down]
    waves = (
        incidences(travel, e, np.array([0, 0, 1.0]), np.array([1.0, 0, 0]))[0]
        for e in (across, np.cross(across, travel))
    )
    assert sum(hole.lit(np.arange(3)[:, None], wave).mean(axis=1) for wave in waves) / 4 == close(
        hole.transmitted, 0.03
    )


@pytest.mark.parametrize("method", ["asymptotic", "auto"])
def test_a_slanted_slot_passes_the_wave_whose_electric_field_lies_across_it(method):
    outline = (np.array(box(0.05, 0.002)) @ [1, 1j] * np.exp(0.5j)).view(float).reshape(-1, 2).tolist()

    def field(angle, **placing):
        wave = {"plane_wave": 1, "direction": [0, 0, -1], "polarisation": [np.cos(angle), np.sin(angle), 0]}
        return solved(sources={"w": wave}, **holed([5e8], polygon={"outline": outline}, method=method, **placing))[
            "power_density"
        ].item()

    placed = {"normal": [0, 0, 1], "along": [1, 0, 0]}
    best = field(0.5 + np.pi / 2, **placed)
    assert field(0.5, **placed) < 1e-3 * best
    assert field(0) == close(best, 5e-3)


def test_winding_closing_moving_and_scaling_an_outline_change_nothing():
    band = np.array([1e8, 1.1e9])
    first = leak(band, polygon={"outline": ELL})
    assert leak(band / 2, polygon={"outline": (2 * np.array([*ELL, ELL[0]])[::-1] + 3).tolist()}) == close(
        4 * first, 1e-6
    )


def test_a_polygons_depth_uses_the_cut_off_of_its_own_outline():
    thin, thick = (leak([1e8], polygon={"outline": box(0.02, 0.01)}, depth=depth) for depth in (0, 0.02))
    assert thick / thin == close([np.exp(-0.04 * np.sqrt((np.pi / 0.04) ** 2 - (2 * np.pi * 1e8 / c) ** 2))], 0.02)
    results = solved(**holed([1e8, 4e9], rectangle={"width": 0.04, "height": 0.02}, depth=0.02))
    assert results["cross_section_valid"].values[0].tolist() == [True, False]
    assert "approximation" in results.attrs["warnings"]


def test_the_cache_is_used_and_survives_damage_and_is_optional(tmp_path, monkeypatch):
    def solve():
        return leak([1e9, 2e9], polygon={"outline": box(0.02, 0.013)})

    monkeypatch.setenv("EMTOPO_CACHE", str(tmp_path))
    first, (file,) = solve(), tmp_path.iterdir()
    with monkeypatch.context() as patch:
        patch.delattr(Moments, "solve")
        assert solve() == close(first, 0)
    whole = file.read_bytes()
    place = whole.index(b"values.npy") + 180
    for damaged in (b"", whole[:200], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
        file.write_bytes(damaged)
        assert solve() == close(first, 1e-12)
    for folder in ("off", str(file / "under a file")):
        monkeypatch.setenv("EMTOPO_CACHE", folder)
        assert solve() == close(first, 1e-12)
    assert list(tmp_path.iterdir()) == [file]


def test_bad_outlines_and_jobs_that_are_too_large_are_refused(tmp_path):
    start = "frequencies: 40 GHz\nvolumes: {v: {box: [9, 9, 9], q: 100}}\n"
    start += "apertures:\n  h:\n    between: [exterior, v]\n    "
    for text, cause in (
        ("polygon: {outline: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "crosses or touches itself at [500 mm, 500 mm]"),
        ("polygon: {outline: [[0, 0], [1, 1], [2, 2]]}", "enclose nothing"),
        ("polygon: {outline: [[0, 0], [1, 0], [0, 1]], islands: [[[0, 0], [2, 0], [0, 2]]]}", "must lie inside"),
        ("seam: {length: 1, gap: 1 cm, pitch: 2 cm}", "five times"),
        ("method: full_wave\n    circle: {diameter: 1 m}", "more than 6,000 unknowns above"),
    ):
        (message,) = mistakes(tmp_path, start + text)
        assert message.startswith("6:")
        assert cause in message


def test_the_aperture_command_prints_and_plots(tmp_path):
    text = "frequencies: [1 GHz, 2 GHz]\nvolumes: {v: {box: [9, 9, 9], q: 100}}\napertures:\n"
    path = written(tmp_path, text + "  $x^$ <b>: {between: [exterior, v], rectangle: {width: 100 mm, height: 1 mm}}")
    done = run("aperture", path, "--points", 200, "-o", tmp_path / "slot.svg")
    table = columns(done.out)
    assert decibels(table["cross_section"], table["textbook"]).max() == close(18.6, abs=0.2)
    assert "polarisabilities" in done.err
    assert "$x^$ &lt;b&gt;" in (tmp_path / "slot.svg").read_text(encoding="utf-8")
    assert [run("aperture", path, *more).status for more in (["v"], ["--method", "fast"], ["-o", "slot.txt"])] == [
        2,
        2,
        2,
    ]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_PATIENCE", -1)
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress("Solving [it]", 3) as advance:
        advance(1)
    assert ("Solving [it]" in stream.getvalue()) == terminal


def test_many_plain_holes_together_leak_as_each_does_alone():
    outlines = [{"circle": {"radius": 0.01 * n}} for n in (1, 2, 3, 4, 4)]
    outlines += [{kind: {"width": 0.02 * n, "height": 0.05}} for n in (1, 2, 9) for kind in ("rectangle", "ellipse")]
    placed = {"method": "asymptotic", "normal": [0, 0, 1], "along": [1, 0, 0]}
    outlines[3:3] = [{"cross_section": 1e-3, "method": "auto"}, {"circle": {"radius": 0.04}, "count": 2}]
    holes = {f"h{n}": placed | each | {"between": ["exterior", f"v{n}"]} for n, each in enumerate(outlines)}

    def with_holes(numbers):
        return solved(
            frequencies=[5e8, 2e9, 6e9, 4e10],
            volumes={f"v{n}": {"box": [3, 4, 5], "q": 1e4} for n in numbers},
            apertures={f"h{n}": holes[f"h{n}"] for n in numbers},
            sources={"wave": {"plane_wave": 1, "direction": [0.6, 0, -0.8], "polarisation": [0, 1, 0]}},
        )

    together = with_holes(range(len(holes)))
    for number in range(len(holes)):
        alone = with_holes([number])
        for name in ("se", "se_worst", "cross_section"):
            assert together[name].values[number] == close(alone[name].values[0])
        assert (together["cross_section_valid"].values[number] == alone["cross_section_valid"].values[0]).all()
