"""A server process's CPU time, peak memory and logged errors."""

import sys
from pathlib import Path

import psutil

from benchmarks.report import MEGABYTE, MOST_SERVER_MEGABYTES, Row, at_most, not_measured
from harness.server import Server


def cpu_seconds(server: Server) -> float:
    used = psutil.Process(server.pid).cpu_times()
    return float(used.user + used.system)


def _peak_bytes(server: Server) -> int | None:
    if sys.platform == "linux":
        status = Path(f"/proc/{server.pid}/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    if sys.platform == "win32":
        return int(psutil.Process(server.pid).memory_info().peak_wset)
    return None


def peak_memory_row(what: str, server: Server, most: int = MOST_SERVER_MEGABYTES) -> Row:
    """A row for the kernel's high-water mark of resident memory, which no spike escapes."""
    peak = _peak_bytes(server)
    if peak is None:
        why = "This system does not report a process's peak memory."
        return not_measured(what, f"≤ {most} MB", why)
    return at_most(what, peak / MEGABYTE, most, "MB")


def logged_faults(server: Server) -> list[str]:
    """The end of each traceback in the server's log."""
    tracebacks = server.log().split("Traceback")[1:]
    return [f"server log: …{text.strip()[-120:]}" for text in tracebacks]
