"""A built wheel serves the whole app, away from the checkout."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import expect

from harness.server import ROOT, serve_command
from tests.browser.visitor import PAGES

WHERE = "import gibbs_lab, samplers; print(gibbs_lab.__file__); print(samplers.__file__)"


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_gibbs_lab_serves_every_page_from_a_wheel(start_server, visit, tmp_path):
    target = tmp_path / "installed"
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel)
    environment = {"PYTHONPATH": str(target)}
    imported = python("-c", WHERE, cwd=tmp_path, env={**os.environ, **environment}).splitlines()
    assert all(path.startswith(str(target)) for path in imported)

    command = shutil.which("gibbs-lab", path=target / "bin")
    visitor = visit(start_server(serve_command([command], tmp_path, environment)))
    player = visitor.open("")
    # The colour shows that the packaged settings were read: those turn usage statistics off too.
    expect(player.button("Play")).to_have_css("background-color", "rgb(0, 103, 163)")
    for slug, title in PAGES.items():
        visitor.switch_to(slug)
        expect(visitor.main.get_by_role("heading", level=1)).to_have_text(title)
        experiments = visitor.main.get_by_role("button", name="Try an experiment")
        expect(experiments).to_have_count(int(slug != "start_here"))
