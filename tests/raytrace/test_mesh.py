"""The mesh, read back by VTK: it has the buildings' volume, no cracks, and their shadows."""

from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista as pv
import shapely
from scenes import box, odd_city

import uavlib as uv
from uavlib import raytrace

TERRACE = [
    box(0, 0, 20, 20, 10),
    box(20, 0, 40, 20, 10),  # the same roof, behind a party wall
    box(40, 5, 60, 30, 25),  # a taller neighbour, out of line
    box(5, 5, 12, 12, 40),  # a tower on a podium
    box(15, -5, 30, 8, 6),  # half buried
    box(70, 0, 80, 10, 0),
]
SCENES = {
    "paper": uv.manhattan(),
    "concave, with courtyards": odd_city(0),
    "terrace": uv.Scene(TERRACE, [(-20, 10, 1), (30, 45, 1)], (90, -9, 5), (-50, -50, 100, 100)),
}
each_scene = pytest.mark.parametrize("scene", SCENES.values(), ids=SCENES)


def written(scene, folder, **options):
    path = raytrace.write_mesh(folder / "a & b.xml", scene, **options)
    shapes = ElementTree.parse(path).findall("shape")
    return {s.get("id"): pv.read(folder / s.find("string").get("value")) for s in shapes}


@each_scene
def test_the_skin_holds_the_volume_of_the_buildings_and_is_open_only_below(scene, tmp_path):
    mesh = written(scene, tmp_path)["buildings"]
    levels = sorted({0, *(b.height for b in scene.buildings)})
    volume = sum(
        (top - foot)
        * shapely.union_all([b.polygon for b in scene.buildings if b.height >= top]).area
        for foot, top in zip(levels, levels[1:], strict=False)
    )
    corners = mesh.points[mesh.regular_faces].astype(float)
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(volume, rel=1e-5)
    cracks = mesh.extract_feature_edges(feature_edges=False, manifold_edges=False)
    assert cracks.n_points > 0 and (cracks.points[:, 2] == 0).all()


@each_scene
def test_rays_meet_the_mesh_where_links_are_blocked(scene, tmp_path):
    mesh = written(scene, tmp_path)["buildings"]
    low, high = scene.bounds
    points = np.random.default_rng(0).uniform((*low[:2], 1), (*high[:2], 90), (25, 3))
    clear = [[len(mesh.ray_trace(t, p)[0]) == 0 for t in scene.terminals] for p in points]
    assert np.array_equal(clear, uv.line_of_sight(scene, points)) and 0 < np.mean(clear) < 1


def test_a_party_wall_leaves_no_edge_on_the_roof(tmp_path):
    mesh = written(uv.Scene(TERRACE[:2], [(50, 50, 0)], (90, 90, 9)), tmp_path)["buildings"]
    assert mesh.area == pytest.approx(40 * 20 + 120 * 10)


def test_the_ground_is_optional_and_lies_under_everything(tmp_path):
    scene = SCENES["paper"].replace(base_station=(-900, 0, 25))
    assert set(written(scene, tmp_path, ground=False)) == {"buildings"}
    meshes = written(scene.replace(buildings=[]), tmp_path)
    x0, x1, y0, y1, z0, z1 = meshes["ground"].bounds
    assert (
        set(meshes) == {"ground"} and x0 < -900 and y0 < 0 and min(x1, y1) > 500 and z0 == z1 == 0
    )


@pytest.mark.parametrize(("carrier", "siemens"), [(0.7, "0.0462"), (1, None), (105, "1.6945")])
def test_concrete_gets_constants_where_sionna_has_none(carrier, siemens, tmp_path):
    path = raytrace.write_mesh(tmp_path / "city.xml", SCENES["terrace"], carrier_ghz=carrier)
    for bsdf in ElementTree.parse(path).findall("shape/bsdf"):
        assert bsdf.get("type") == ("radio-material" if siemens else "itu-radio-material")
        assert {p.get("name"): p.get("value") for p in bsdf}.get("conductivity") == siemens


def test_bad_arguments_are_refused(tmp_path):
    with pytest.raises(ValueError, match="end the name with .xml"):
        raytrace.write_mesh(tmp_path / "city.ply", SCENES["paper"])
    with pytest.raises(ValueError, match="scene is 'city.xml'"):
        raytrace.write_mesh(SCENES["paper"], "city.xml")
    assert not list(tmp_path.iterdir())
