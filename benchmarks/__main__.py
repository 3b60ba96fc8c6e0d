"""Runs the named benchmarks, or all of them, and prints their figures as Markdown."""

import argparse
import importlib
import os
import platform
import sys
import time
from importlib.metadata import version

from benchmarks.report import HEADER, MET, NOT_MEASURED, NOT_MET, Row

NAMES = (
    "playback",
    "change_cost",
    "response",
    "first_picture",
    "data_sent",
    "offline_file",
    "load",
    "memory",
    "uploads",
    "jags",
    "typed_jags",
    "typed_class",
    "long_runs",
    "r_loop",
    "scaling",
    "false_alarms",
)


def _machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("streamlit", "numpy", "scipy"))
    system = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return f"{system}; Python {platform.python_version()}, {packages}."


def _run(name: str, quick: bool) -> list[Row]:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {name}\n\n{module.__doc__}\n{HEADER}", flush=True)
    began, rows = time.monotonic(), []
    for row in module.measure(quick):
        print(row, flush=True)
        rows.append(row)
    print(f"\nTook {time.monotonic() - began:.0f} s.", flush=True)
    return rows


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(NAMES))
    parser.add_argument("--quick", action="store_true", help="shorter runs, to try them out")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"no benchmark is called {unknown[0]!r}; choose from {', '.join(NAMES)}")

    print(f"# Benchmarks\n\n{_machine()}")
    if options.quick:
        print("\n**Quick mode:** these runs are shorter than the methods below say.")
    results = [row.result for name in options.names or NAMES for row in _run(name, options.quick)]
    met, missed, skipped = map(results.count, (MET, NOT_MET, NOT_MEASURED))
    print(f"\n**In all:** {met} met, {missed} not met, {skipped} not measured.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
