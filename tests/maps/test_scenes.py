"""From a district to a scene, and from a placement back to a map."""

import json

import geopandas
import numpy as np
import pytest
import shapely
from maps.sketch import box, feature, house, read, save

import uavlib as uv
from uavlib.maps import write_placement

COURT = feature([box(0, 0, 80, 80), box(10, 10, 70, 70)], building="yes", height=40)
DISTRICT = read(COURT, house(130, 130, 150, 150, height=20))
SCENE = DISTRICT.scene(DISTRICT.random_users(3))
RADIO = uv.Radio(uav_power_dbm=20)


def test_random_users_are_seeded_and_in_the_streets():
    users = DISTRICT.random_users(300, seed=4)
    assert np.array_equal(users[:5], DISTRICT.random_users(5, seed=4))
    assert not np.array_equal(users[:5], DISTRICT.random_users(5, seed=5))
    assert shapely.distance(shapely.points(users), shapely.box(0, 0, 80, 80)).min() > 1.99
    assert users.shape == (300, 3) and not users[:, 2].any() and users.max() < 150.01


def test_the_base_station_is_outdoors_near_the_corner():
    assert sorted(SCENE.base_station) == pytest.approx([0, 25, 82], abs=0.01)
    assert DISTRICT.scene([(90, 9, 0)], (9, 9, 45), max_altitude=120).max_altitude == 120


def test_refusals():
    with pytest.raises(ValueError, match=r"users\[1\].*off the map"):
        DISTRICT.scene([(90, 9, 0), (900, 9, 0)])
    with pytest.raises(ValueError, match="no open ground"):
        read(COURT).random_users()
    with pytest.raises(ValueError, match="count is 1000000"):
        DISTRICT.random_users(10**6)


def test_a_gis_reads_the_export(tmp_path):
    result = uv.place(SCENE, RADIO)
    path = write_placement(tmp_path / "relay.geojson", DISTRICT, SCENE, result, RADIO)
    assert json.loads(path.read_text())["format_version"] == 1
    table = geopandas.read_file(path).to_crs(DISTRICT.crs)  # by GDAL, as QGIS does
    uav, links = table[table.role == "uav"].iloc[0], table[table.role == "link"]
    assert uav.geometry.coords[0] == pytest.approx(result.position, abs=1e-4)
    assert (uav.altitude_m, uav.rate_mbps) == (result.position[2], result.rate_mbps)
    users = table[table.role == "user"].get_coordinates(include_z=True).to_numpy()
    assert users == pytest.approx(SCENE.users, abs=1e-4)
    assert links.power_w.tolist() == [result.bs_power_w, *result.user_powers_w]
    assert links.rate_mbps.tolist() == pytest.approx(result.rate_mbps * np.array([3, 1, 1, 1]))
    assert links.line_of_sight.all()


def test_the_export_replaces_only_an_export(tmp_path):
    result = uv.place(SCENE)
    for _ in range(2):
        write_placement(tmp_path / "relay.geojson", DISTRICT, SCENE, result)
    mine = save(tmp_path / "district.geojson", "my buildings")
    with pytest.raises(ValueError, match="not a placement"):
        write_placement(mine, DISTRICT, SCENE, result)
    with pytest.raises(ValueError, match="Cannot write"):
        write_placement(tmp_path / "no" / "relay.geojson", DISTRICT, SCENE, result)
    with pytest.raises(ValueError, match="scene and radio"):
        write_placement(tmp_path / "other.geojson", DISTRICT, SCENE, result, RADIO)
    assert mine.read_text() == "my buildings"
    assert sorted(p.name for p in tmp_path.iterdir()) == ["district.geojson", "relay.geojson"]
