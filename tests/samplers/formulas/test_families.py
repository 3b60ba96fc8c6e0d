"""Every distribution and function that can be typed, against scipy and by hand."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from samplers import BugsModel, sample
from samplers.formulas.families import FAMILIES
from tests.samplers.bugs.by_hand import LAWS, World
from tests.samplers.support.checks import LIMIT, cdf_error, frequency_error, prior_run

# Its arguments, a value, and two bounds around that.
CASES = {
    "dnorm": ((1, 4), 0.7, (0.5, 1.2)),
    "dlnorm": ((0.3, 2), 1.5, (1, 3)),
    "dt": ((1, 4, 3), 0.2, (0, 2)),
    "dgamma": ((2.5, 3), 0.9, (0.5, 2)),
    "dexp": ((3,), 0.4, (0.1, 0.5)),
    "dchisqr": ((3,), 2.2, (1, 4)),
    "ddexp": ((1, 3), 0.8, (0.5, 1.2)),
    "dlogis": ((1, 3), 0.8, (0.5, 1.2)),
    "dweib": ((1.7, 3), 0.6, (0.3, 0.9)),
    "dpar": ((3, 2), 2.6, (2.2, 4)),
    "dbeta": ((2, 5), 0.3, (0.2, 0.6)),
    "dunif": ((-1, 3), 0.4, (0, 1)),
    "dbern": ((0.3,), 1, (0, 1)),
    "dbin": ((0.3, 9), 4, (2, 5)),
    "dpois": ((3.5,), 2, (2, 6)),
    "dnegbin": ((0.4, 2.5), 3, (1, 6)),
}
VECTORS = {
    "dcat": ("y ~ dcat(w[])", 2),
    "dmulti": ("y[] ~ dmulti(w[], 6)", [1, 3, 2]),
    "ddirch": ("y[] ~ ddirch(w[])", [0.2, 0.5, 0.3]),
    "dinterval": ("y ~ dinterval(2.5, w[])", 2),
    "dflat": ("y ~ dflat()", 3),
    "dmnorm": ("y ~ dmnorm(w, M)", [0.2, 3, 5]),
    "dmnorm.vcov": ("y ~ dmnorm.vcov(w, M)", [0.2, 3, 5]),
    "dmt": ("y ~ dmt(w, M, 3.5)", [0.2, 3, 5]),
    "dwish": ("y ~ dwish(M, 3.5)", [[1, 0.2, -0.4], [0.2, 3, 1], [-0.4, 1, 2]]),
}
DRAWS = 20_000


def log_density_of_data(code, data):
    model = BugsModel(code + "; spare ~ dnorm(0, 1)", data)
    by_hand = World(model, model.default_start()).log_joint()
    return sample(model, 1).values("deviance").item() / -2, by_hand


def test_every_distribution_has_a_case():
    assert CASES.keys() | VECTORS.keys() == FAMILIES.keys()


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_an_entry_leaves_nothing_to_a_default(family):
    assert all(field.default is dataclasses.MISSING for field in dataclasses.fields(family))
    assert sorted(family.textbook_order) == sorted(family.parameters)
    assert {pair.parameter for pair in family.as_child.values()} <= family.parameters.keys()


def test_an_interval_among_many_cuts_is_drawn_as_an_interval():
    model = BugsModel("t ~ dunif(0, 200); k ~ dinterval(t, cuts[])", {"cuts": list(range(1, 200))})
    draws = sample(model, 50).draws
    assert np.array_equal(draws["k"], np.floor(draws["t"]))


def test_a_precision_whose_prior_starts_at_an_unknown_is_not_called_negative():
    model = BugsModel("c ~ dunif(1, 2); tau ~ dpar(3, c); y ~ dnorm(0, tau)", {"y": 1})
    draws = sample(model, 50).draws
    assert (draws["tau"] >= draws["c"]).all()


@pytest.mark.parametrize("bounded", ["", "T", "C"])
@pytest.mark.parametrize("law", CASES)
def test_a_density_is_scipys(law, bounded):
    given, value, bounds = CASES[law]
    code = f"y ~ {law}({', '.join(map(str, given))})" + f" {bounded}{bounds}" * bool(bounded)
    ours, theirs = log_density_of_data(code, {"y": value})
    assert ours == pytest.approx(theirs, rel=1e-10)
    assert ours != 0


@pytest.mark.parametrize("law", VECTORS)
def test_a_density_with_a_vector_is_scipys(law):
    code, value = VECTORS[law]
    matrix = [[2, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 4]]
    ours, theirs = log_density_of_data(code, {"y": value, "w": [1, 2, 4], "M": matrix})
    assert ours == pytest.approx(theirs, rel=1e-10)


@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("law", CASES)
def test_draws_follow_scipys_distribution(law, truncated, record):
    given, _, bounds = CASES[law]
    code = f"y ~ {law}({', '.join(map(str, given))})" + f" T{bounds}" * truncated
    draws = prior_run(BugsModel(code), DRAWS, record).draws["y"].ravel()
    family, *arguments = LAWS[law](*given)
    exact, (low, high) = family(*arguments), bounds if truncated else (-np.inf, np.inf)
    if hasattr(family, "pmf"):
        values = np.arange(60)
        mass = exact.pmf(values) * (low <= values) * (values <= high)
        assert frequency_error(np.bincount(draws, minlength=60), mass / mass.sum()) < LIMIT
    else:
        first, last = exact.cdf([low, high])
        assert cdf_error(draws, lambda x: (exact.cdf(x) - first) / (last - first)) < LIMIT


@pytest.mark.parametrize("precision", [1e-18, 1e-32, 1e-90])
def test_a_bounded_normal_with_a_tiny_precision_is_level(precision, record):
    run = prior_run(BugsModel(f"y ~ dnorm(0, {precision}) C(1, 2)"), 2000, record)
    assert cdf_error(run.draws["y"].ravel(), stats.uniform(1, 1).cdf) < LIMIT


def test_an_sd_for_the_precision_fails_that_test():
    draws = sample(BugsModel("y ~ dnorm(1, 4)"), 1, DRAWS).draws["y"].ravel()
    assert cdf_error(draws, stats.norm(1, 4).cdf) > LIMIT


def test_vectors_are_drawn_with_the_right_means():
    code = "p[] ~ ddirch(w[]); n[] ~ dmulti(w[], 7); k ~ dcat(w[])"
    draws = sample(BugsModel(code, {"w": [1, 2, 4]}), 1, DRAWS).draws
    shares = np.array([1, 2, 4]) / 7
    assert cdf_error(draws["p"][:, 0, 1], stats.beta(2, 5).cdf) < LIMIT
    assert frequency_error(draws["n"].sum(axis=(0, 1)), shares) < LIMIT
    assert frequency_error(np.bincount(draws["k"].ravel())[1:], shares) < LIMIT


@pytest.mark.parametrize(
    ("bounds", "ends"), [("T(40, )", (40, np.inf)), ("T(, -40)", (-np.inf, -40))]
)
def test_a_far_tail_is_drawn_from(bounds, ends):
    draws = sample(BugsModel(f"y ~ dnorm(0, 1) {bounds}"), 1, DRAWS).draws["y"].ravel()
    assert cdf_error(draws, stats.truncnorm(*ends).cdf) < LIMIT


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2", -4), ("2^3^2", 512), ("7 - 2 - 1", 4), ("8 / 2 / 2", 2), ("step(0)", 1),
        ("round(2.5)", 3), ("round(-2.5)", -3), ("trunc(-1.7)", -1), ("equals(2, 2)", 1),
        ("ifelse(1 < 2 && !(1 > 2), 5, 6)", 5), ("1 > 2 || 2 >= 2", 1), ("pow(2, 3)", 8),
        ("logfact(4)", np.log(24)), ("loggam(4)", np.log(6)), ("logit(0.2)", np.log(0.25)),
        ("ilogit(0)", 0.5), ("phi(1)", 0.8413447461), ("probit(0.975)", 1.959963985),
        ("cloglog(0.5)", np.log(np.log(2))), ("icloglog(0)", 1 - np.exp(-1)),
        ("sum(v[])", 9), ("prod(v)", 15), ("mean(v[1:2])", 4), ("sd(v[])", 2), ("length(v)", 3),
        ("min(v)", 1), ("max(v[2], 4)", 4), ("inprod(v[], v[])", 35), ("v %*% v", 35),
        ("ranked(v[], 1)", 1), ("rank(v[], 1)", 3), ("sum(sort(v) * v)", 19),
        ("sum(rank(v) * v)", 22), ("v[v[3] + 1]", 3), ("sum(v[3:2])", 0),
        ("sum(v[(1:2) + 1])", 4), ("pnorm(v[2], 2.5, 4)", 0.8413447461),
        ("logdensity.exp(v[2], 2)", np.log(2) - 6),
    ],
)  # fmt: skip
@pytest.mark.parametrize("is_data", [True, False])
def test_a_formula_has_its_value_with_data_and_with_unknowns(formula, value, is_data):
    vector = "v[i] <- given[i]" if is_data else "v[i] <- given[i] + step(a - 99)"
    code = f"a ~ dnorm(0, 1); for (i in 1:3) {{ {vector} }}; found <- {formula}"
    run = sample(BugsModel(code, {"given": [5, 3, 1]}), 2, 2)
    assert run.values("found") == pytest.approx(np.full((2, 2), value))
