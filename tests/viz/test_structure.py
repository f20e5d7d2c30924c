"""How the figures' modules depend on one another, and the colours that they share."""

import ast
from graphlib import TopologicalSorter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import uavlib as uv
from uavlib import viz

MODULES = {
    path.stem: ast.parse(path.read_text("utf-8")) for path in Path(viz.__file__).parent.glob("*.py")
}

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protan": [(0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)],
    "deutan": [(0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)],
    "tritan": [(1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)],
}


def sibling_imports(tree):
    return [n for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and n.level == 1]


def test_imports_go_one_way_even_inside_functions():
    needs = {
        name: {node.module or alias.name for node in sibling_imports(tree) for alias in node.names}
        for name, tree in MODULES.items()
    }
    order = list(TopologicalSorter(needs).static_order())  # raises on a circle
    assert order.index("_frames") < order.index("_live") < order.index("_explore")


@pytest.mark.parametrize("name", sorted(MODULES))
def test_a_module_imports_no_private_name_of_another(name):
    imports = [node for node in sibling_imports(MODULES[name]) if node.module]
    assert [alias.name for node in imports for alias in node.names if alias.name[0] == "_"] == []


def cielab(color, vision):
    rgb = np.array(to_rgb(color))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_xyz = [(0.4124, 0.3576, 0.1805), (0.2126, 0.7152, 0.0722), (0.0193, 0.1192, 0.9505)]
    xyz = to_xyz @ (vision @ linear).clip(0, 1) / np.sum(to_xyz, axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_methods_differ_from_each_other_and_from_users_to_every_eye(vision):
    styles = [viz.method_style(method) for method in {*uv.METHODS, "statistical"}]
    assert len({style["marker"] for style in styles}) == len(styles)
    for pair in combinations([viz.colors.user, *(style["color"] for style in styles)], 2):
        a, b = (cielab(color, VISIONS[vision]) for color in pair)
        assert np.linalg.norm(a - b) > 15, pair  # about 2 can just be seen
