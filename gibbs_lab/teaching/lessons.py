"""A page's lessons, from experiments/<page>.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

_FOLDER = Path(__file__).parent / "experiments"


@dataclass(frozen=True)
class Lesson:
    """`link` is the query of a link to the page. `question` and `explanation` are Markdown.

    The run starts when one of the `predictions` is chosen, or with `look_first` at once.
    """

    title: str
    question: str
    predictions: list[str]
    answer: str
    link: str
    explanation: str
    look_first: bool = False

    @property
    def settings(self) -> dict[str, str]:
        return dict(parse_qsl(self.link))


@cache
def of_page(slug: str) -> dict[str, Lesson]:
    path = _FOLDER / f"{slug}.toml"
    tables = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {name: Lesson(**fields) for name, fields in tables.items()}
