"""Each way of installing gives a package that works away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
README_EXAMPLE = (ROOT / "README.md").read_text("utf-8").split("```python")[1].split("```")[0]
USES_DATA_FILES = """
uv.viz.show(uv.viz.View(scene), caption="A city.", alt="A city.")
print(len(uv.experiments.load()), len(uv.experiments.timings()), uv.__file__)
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["folder", "wheel", "git"])
def test_an_installed_copy_places_a_relay_and_draws_it(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "uavlib", source / "uavlib")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    requirement = source
    if route == "wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        [requirement] = tmp_path.glob("*.whl")
    elif route == "git":
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
            run("git", *step, cwd=source)
        requirement = f"git+{source.as_uri()}"
    run(*PIP, "install", *OFFLINE, "--target", site, requirement)

    environment = {**os.environ, "PYTHONPATH": str(site)}
    script = README_EXAMPLE + USES_DATA_FILES
    output = run(sys.executable, "-c", script, cwd=tmp_path, env=environment)
    assert "proven optimal" in output and str(site) in output
    assert len(Image.open(tmp_path / "relay.png").getcolors(10**6)) > 100
