"""Runs the R scripts in this folder."""

import shutil
import subprocess
from pathlib import Path

FOLDER = Path(__file__).parent
_TIMEOUT_SECONDS = 300


def has_r() -> bool:
    return shutil.which("Rscript") is not None


def has_jags() -> bool:
    probe = ["Rscript", "-e", "library(rjags)"]
    return has_r() and subprocess.run(probe, capture_output=True, check=False).returncode == 0


def run_script(name: str, *arguments: object) -> list[float]:
    """The numbers that the script prints."""
    command = ["Rscript", str(FOLDER / name), *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=_TIMEOUT_SECONDS, check=False
    )
    if done.returncode:
        raise RuntimeError(f"{name} failed: {done.stderr}")
    return [float(word) for word in done.stdout.split()]
