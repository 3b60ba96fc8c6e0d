"""The player's files, packed for a page or for one HTML file."""

import json
import zlib
from functools import cache
from pathlib import Path

from gibbs_lab.scenes.encoding import Json, framed

FOLDER = Path(__file__).parent
BOOTSTRAP = (FOLDER / "bootstrap.js").read_text(encoding="utf-8")


@cache
def library() -> bytes:
    scripts = sorted(path for path in FOLDER.glob("*.js") if path.name != "bootstrap.js")
    modules = {path.name: path.read_text(encoding="utf-8") for path in scripts}
    css = (FOLDER / "player.css").read_text(encoding="utf-8")
    return zlib.compress(json.dumps({"css": css, "modules": modules}).encode(), 9)


def enveloped(envelope: Json, packed: bytes) -> bytes:
    """`envelope` is what differs between visitors who watch the same scene."""
    return framed(json.dumps({"query": None, "parameter": "", "cue": 0} | envelope), packed)
