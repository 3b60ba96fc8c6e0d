"""The ways in which a table can hold a model's data."""

from dataclasses import dataclass
from typing import Literal

from gibbs_lab.tables.dataset import Kind
from gibbs_lab.tables.messages import listed, quote

Layout = Literal["column", "block", "long", "wide", "estimates", "trials", "failures", "outcomes"]


@dataclass(frozen=True)
class Roles:
    """Positions of columns. `y` has the values, estimates, successes or outcomes, and `beside` the
    trials, failures or standard errors; those are variances if `squared`. A block or a wide table
    has `columns` instead. `success` is the outcome that counts as one.
    """

    layout: Layout
    y: int = 0
    beside: int | None = None
    group: int | None = None
    columns: tuple[int, ...] = ()
    success: str = ""
    squared: bool = False

    @property
    def stacks(self) -> bool:
        return self.layout in ("block", "wide")


@dataclass(frozen=True)
class About:
    """`y`, `beside` and `group` are what those columns are called, if the layout has them."""

    kind: Kind
    title: str
    example: str
    y: str = ""
    beside: str = ""
    group: str = ""


LAYOUTS: dict[Layout, About] = {
    "column": About("values", "One row an observation", "mass / 4.2 / 3.9", "Value"),
    "block": About("values", "Every cell an observation", "12 15 11 / 14 18 13"),
    "long": About(
        "groups", "One row an observation", "diet,time / A,62 / A,60", "Value", "", "Group"
    ),
    "wide": About("groups", "One column a group", "A,B / 62,63 / 60,67"),
    "estimates": About(
        "groups",
        "Estimates with standard errors",
        "school,effect,se / A,28,15",
        "Estimate",
        "Standard error",
        "Label",
    ),
    "trials": About(
        "binomial", "Successes and trials", "hits,tries / 2,20", "Successes", "Trials", "Label"
    ),
    "failures": About(
        "binomial", "Successes and failures", "dead,alive / 2,18", "Successes", "Failures", "Label"
    ),
    "outcomes": About(
        "binomial",
        "One row a trial, totalled by group",
        "subject,correct / A,1 / A,0",
        "Outcome",
        "",
        "Group",
    ),
}


def described(roles: Roles, names: tuple[str, ...]) -> str:
    """What those roles say of the table, as an answer to "what does it hold?"."""
    y, beside, group = (
        "" if at is None else quote(names[at]) for at in (roles.y, roles.beside, roles.group)
    )
    columns = listed([quote(names[at]) for at in roles.columns])
    errors = "variances" if roles.squared else "standard errors"
    return {
        "column": f"{y} has the values",
        "block": "Every number is a value",
        "long": f"{y} has the values, and {group} their groups",
        "wide": f"Each of {columns} is a group",
        "estimates": f"{y} has estimates, and {beside} their {errors}",
        "trials": f"{y} counts successes, out of {beside} trials",
        "failures": f"{y} counts successes, and {beside} failures",
        "outcomes": f"Each row is a trial of its {group}, and {y} = {quote(roles.success)} a "
        "success",
    }[roles.layout]
