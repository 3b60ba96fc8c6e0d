"""Published data, with their sources."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Published:
    credit: str
    y: tuple[float, ...]
    n: tuple[int, ...] = ()
    group: tuple[str, ...] = ()
    se: tuple[float, ...] = ()


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split()))


def _fractions(credit: str, text: str) -> Published:
    pairs = _numbers(text.replace("/", " "))
    return Published(credit, y=pairs[::2], n=pairs[1::2])


RATS = _fractions(
    "Rats with tumours in 71 experiments (Tarone 1982; Bayesian Data Analysis, table 5.1).",
    """0/20 0/20 0/20 0/20 0/20 0/20 0/20 0/19 0/19 0/19 0/19 0/18 0/18 0/17 1/20 1/20 1/20 1/20
    1/19 1/19 1/18 1/18 3/27 2/25 2/24 2/23 2/20 2/20 2/20 2/20 2/20 2/20 1/10 5/49 2/19 5/46 2/17
    7/49 7/47 3/20 3/20 2/13 9/48 10/50 4/20 4/20 4/20 4/20 4/20 4/20 4/20 10/48 4/19 4/19 4/19 5/22
    11/46 12/49 5/20 5/20 6/23 5/19 6/22 6/20 6/20 6/20 16/52 15/46 15/47 9/24 4/14""",
)

DAWKINS = _fractions(
    "Andre Dawkins's three-point shots in 24 games of 2013–14, as tabulated in Jarad Niemi's "
    "course at Iowa State.",
    """0/0 0/0 5/8 3/6 0/1 3/9 0/2 1/1 2/2 4/8 1/5 6/10 5/7 1/4 1/5 0/4 1/1 3/7 2/6 3/6 6/7 4/9 4/7
    0/1""",
)

BATTING = Published(
    "Hits in 45 at-bats for 18 baseball players (Efron and Morris 1975).",
    y=_numbers("18 17 16 15 14 14 13 12 11 11 10 10 10 10 10 9 8 7"),
    n=(45,) * 18,
)

COAGULATION = Published(
    "Blood coagulation times in seconds, under four diets (Box, Hunter and Hunter 1978).",
    y=_numbers("62 60 63 59  63 67 71 64 65 66  68 66 71 67 68 68  56 62 60 61 63 64 63 59"),
    group=tuple("A" * 4 + "B" * 6 + "C" * 6 + "D" * 8),
)

NEWCOMB = Published(
    "Newcomb's 66 passage times of light from 1882, as coded deviations (Stigler 1973).",
    y=_numbers(
        """28 26 33 24 34 -44 27 16 40 -2 29 22 24 21 25 30 23 29 31 19 24 20 36 32 36 28 25 21 28
        29 37 25 28 26 30 32 36 26 30 22 36 23 27 27 28 27 31 27 26 33 26 32 32 24 39 28 24 25 32 25
        29 27 28 29 16 23"""
    ),
)

SCHOOLS = Published(
    "Effects of coaching on test scores in eight schools, with standard errors (Rubin 1981).",
    y=_numbers("28 8 -3 7 -1 1 18 12"),
    group=tuple("ABCDEFGH"),
    se=_numbers("15 10 16 11 9 11 10 18"),
)
