"""What the package exports, and what it keeps out."""

import ast
import subprocess
import sys
from pathlib import Path

import samplers

FOLDER = Path(samplers.__file__).parent
# Only the app opens files, and only a file needs these.
FOR_FILES = {"charset_normalizer", "openpyxl"}


def test_the_source_imports_only_numpy_scipy_numba_and_the_standard_library():
    imported = set()
    for path in FOLDER.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Call) and ast.unparse(node.func) == "late_import":
                imported.add(node.args[0].value)
    others = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    assert others - FOR_FILES == {"samplers", "numpy", "scipy", "numba", "llvmlite"}
    assert "random" not in imported


def test_sampling_loads_no_interface_no_diagnostics_and_no_faulty_sampler():
    model = r"s.BugsModel('m ~ dexp(1); for (i in 1:N) { y[i] ~ dpois(m) }', 'y\n1\n2')"
    absent = f"import sys; sys.modules.update(dict.fromkeys({FOR_FILES}))"
    script = f"{absent}; import samplers as s; s.sample({model}, 5); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=FOLDER.parent, text=True)
    unwanted = {
        "streamlit",
        "plotly",
        "numba",
        "gibbs_lab",
        "arviz_stats",
        "samplers.models.teaching.faulty",
    }
    assert not unwanted & set(loaded.split())
