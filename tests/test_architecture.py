"""The rules and the guide in docs/architecture.md."""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# Each part may import only those before it.
LAYERS = [
    "samplers",
    "gibbs_lab.text",
    "gibbs_lab.scenes",
    "gibbs_lab.player",
    "gibbs_lab.running",
    "gibbs_lab.tables",
    "gibbs_lab.controls",
    "gibbs_lab.teaching",
    "gibbs_lab.tabs",
    "gibbs_lab.frame",
]
WITHOUT_STREAMLIT = LAYERS[: LAYERS.index("gibbs_lab.controls")]


def imports_of(layer):
    base = ROOT / layer.replace(".", "/")
    for path in base.rglob("*.py") if base.is_dir() else [base.with_suffix(".py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_part_has_a_layer():
    package = ROOT / "gibbs_lab"
    parts = [*package.glob("[a-z]*.py"), *(p.parent for p in package.glob("*/__init__.py"))]
    assert {f"gibbs_lab.{part.stem}" for part in parts} == set(LAYERS[1:])


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    banned = LAYERS[LAYERS.index(layer) + 1 :] + ["streamlit"] * (layer in WITHOUT_STREAMLIT)
    prefixes = tuple(f"{name}." for name in banned)
    assert [name for name in imports_of(layer) if f"{name}.".startswith(prefixes)] == []


@pytest.mark.parametrize("folder", ["benchmarks", "harness", "docs"])
def test_only_tests_import_tests(folder):
    assert [name for name in imports_of(folder) if name.startswith("tests")] == []


OPEN_THE_NEW_PAGE = """
from streamlit.testing.v1 import AppTest
from gibbs_lab.frame import catalog
from gibbs_lab.tabs import exports

app = AppTest.from_file("app.py", default_timeout=120).switch_page("pages/10_banana.py")
app.query_params.update(chains="4", iterations="4000")
app.run()
assert not app.exception and not app.error, (app.exception, app.error)
print(catalog.pages()[-1].slug, app.success[0].value)
exec(exports.script(app.session_state["recipes"][0]))
"""


def test_the_guide_adds_a_model_with_two_files(tmp_path):
    for folder in ("samplers", "gibbs_lab", "pages", ".streamlit"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "app.py", tmp_path)
    guide = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    files = re.findall(r"^`(\S+\.py)`.*?```python\n(.*?)```", guide, re.DOTALL | re.MULTILINE)
    assert len(files) == 2
    for name, source in files:
        (tmp_path / name).write_text(source, encoding="utf-8")
    (tmp_path / "check.py").write_text(OPEN_THE_NEW_PAGE, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "check.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("banana **The finished run passes the checks.**")
    assert "x median" in done.stdout


def test_links_between_docs_lead_somewhere():
    broken = [
        (page.name, target)
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|gif))", page.read_text(encoding="utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []
