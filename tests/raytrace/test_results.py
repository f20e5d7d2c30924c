"""The stored trace is that of today's code, and the harness resumes and reports failure."""

import json
import lzma
import os
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import uavlib as uv
from uavlib import channel, raytrace
from uavlib.placement import distances
from uavlib.raytrace import _results, _study, _tracer

STALE = "The traced results are stale: run `make raytrace`."
SIONNA = Path(os.environ.get("UAVLIB_SIONNA", Path(__file__).parents[2] / ".venv-sionna"))


@pytest.fixture(scope="module")
def traced():
    return raytrace.load()


def test_every_drop_and_scheme_was_traced_with_todays_settings(traced):
    assert traced.settings == _study.SETTINGS, STALE
    assert traced.rates.groupby("city").seed.nunique().to_dict() == _study.DROPS, STALE
    for _, drop in traced.rates.groupby(["city", "seed"]):
        assert list(zip(drop.method, drop.margin, strict=True)) == _study.SCHEMES, STALE


@pytest.mark.slow
@pytest.mark.parametrize(("city", "seed"), [("paper", 1), ("paper", 57), ("helsinki", 3)])
def test_the_methods_and_channels_still_give_what_was_traced(traced, city, seed):
    scene = raytrace.traced_scene(city, seed)
    stored = traced.rates.query("city == @city and seed == @seed")
    positions = stored[["x", "y", "z"]].to_numpy()
    # 5 cm at the UAV is under a fiftieth of a Fresnel radius at an edge.
    assert _study.plan(scene) == pytest.approx(positions, abs=0.05), STALE
    for name in ("paper", "diffraction"):
        rates = uv.rate_map(scene, uv.Radio(), positions, channel=name)
        assert rates == pytest.approx(stored[name].to_numpy(), abs=0.002), STALE


def test_the_tracer_agrees_on_line_of_sight_wherever_32_bits_can_tell(traced):
    links = traced.links.query("abs(clearance_fresnel) > 0.002")
    assert (links.clear == links.traced_clear).all() and links.clear.nunique() == 2


def test_the_errors_of_the_diffraction_channel_are_those_in_the_docs(traced):
    keys = ["city", "seed", "scheme"]
    rates = traced.rates.set_index(keys).assign(clear=traced.links.groupby(keys).clear.all())
    page = (Path(__file__).parents[2] / "docs/radio.md").read_text(encoding="utf-8")
    for _, group in rates.groupby(["city", "clear"]):
        edges, full = ((group.diffraction - group[name]).abs() for name in ("edges", "ground"))
        figures = f"{edges.mean():.2f} | {edges.median():.2f} | {full.mean():.2f}"
        assert f"| {len(group):,} | {figures} |" in page
    clear = rates.query("city == 'paper' and clear")
    assert (clear.diffraction - clear.edges).abs().mean() < 0.7


@pytest.mark.slow
def test_stored_paths_run_from_their_terminal_to_their_uav(traced):
    scene = raytrace.traced_scene()
    uavs = traced.rates.query("city == 'paper' and seed == 1").set_index("scheme")[["x", "y", "z"]]
    assert set(traced.paths.part_of) == {"edges", "walls", "ground"}
    for path in traced.paths.itertuples():
        assert path.points[0] == pytest.approx(scene.terminals[path.terminal], abs=0.01)
        assert path.points[-1] == pytest.approx(uavs.loc[path.scheme].to_numpy(), abs=0.01)
        on_the_ground = np.array(path.points)[:, 2] == 0
        assert on_the_ground.any() == (path.part_of == "ground")


@pytest.mark.slow
def test_a_run_resumes_and_never_mixes_in_answers_to_other_questions(tmp_path, monkeypatch):
    monkeypatch.setattr(_study, "SCHEMES", [("center", 0.0), ("center", 1.0)])
    calls = []

    def quarter_of_free_space(scene, radio, positions, rays, paths):
        calls.append(scene)
        gains = channel.gain(radio, distances(scene, positions)) / 4
        sight = uv.line_of_sight(scene, positions)
        return {"gains": {"edges": gains.tolist()}, "line_of_sight": sight.tolist(), "paths": []}

    checkpoint, drops = tmp_path / "checkpoint", [("paper", 2), ("paper", 3)]
    _study.run(drops[:1], quarter_of_free_space, checkpoint)
    with checkpoint.open("a") as file:
        file.write('\n["cut short by a kill", {"gai')
    results = _study.run(drops, quarter_of_free_space, checkpoint)
    _study.run(drops, quarter_of_free_space, checkpoint)
    assert len(calls) == 2 and (results.links.edges == 6.02).all()
    weaker = uv.Radio(noise_dbm_per_hz=-174 + 6.0206)
    expected = uv.place(calls[0], weaker, "center").rate_mbps
    assert results.rates.edges[0] == pytest.approx(expected, abs=0.001)

    _results.save(results, tmp_path / "traced.json.xz")
    assert raytrace.load(tmp_path / "traced.json.xz").links.equals(results.links)
    monkeypatch.setattr(_study, "SCHEMES", [("center", 2.0)])
    _study.run(drops, quarter_of_free_space, checkpoint)
    assert len(calls) == 4


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"not xz", "cannot be read"),
        (lzma.compress(json.dumps({"version": 1, "columns": {}}).encode()), "cannot be read"),
        (lzma.compress(json.dumps({"version": 99}).encode()), "version 99"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, content, why):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(ValueError, match=why):
        raytrace.load(tmp_path / "file")


def test_an_untraced_city_is_refused():
    with pytest.raises(ValueError, match="'rome' is unknown: choose from paper"):
        raytrace.traced_scene("rome")


@pytest.mark.slow
def test_a_tracer_that_dies_is_reported_in_its_own_words():
    tracer = _tracer.Tracer(Path(sys.executable))  # which has no Sionna
    with closing(tracer), pytest.raises(RuntimeError, match="No module named 'sionna'"):
        tracer.trace(uv.manhattan(1), uv.Radio(), np.array([(0, 0, 90)]), rays=10)


@pytest.mark.slow
@pytest.mark.skipif(not SIONNA.exists(), reason="needs Sionna, which `make raytrace` installs")
@pytest.mark.parametrize("carrier_ghz", [5, 0.7])
def test_sionna_loads_a_courtyard_and_sees_what_we_see(carrier_ghz):
    outline = [(0, 0), (90, 0), (90, 40), (50, 40), (50, 90), (0, 90)]
    block = uv.Building(outline, 20, [[(10, 10), (40, 10), (40, 30), (10, 30)]])
    scene = uv.Scene([block], [(25, 20, 1.5), (70, 60, 1.5)], (-30, 45, 5), (-50, -50, 150, 150))
    points = np.random.default_rng(0).uniform((-50, -50, 30), (150, 150, 150), (20, 3))
    with closing(_tracer.Tracer(_tracer.install(SIONNA))) as tracer:
        answer = tracer.trace(scene, uv.Radio(carrier_ghz=carrier_ghz), points, rays=20_000)
    clear = uv.line_of_sight(scene, points)
    assert np.array_equal(answer["line_of_sight"], clear) and 0 < clear[:, 1].mean() < 1
