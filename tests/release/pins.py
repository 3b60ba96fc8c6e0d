"""The files in pinned/ were recorded from the last release. Only a correction may alter them."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "pinned"


def pinned(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
