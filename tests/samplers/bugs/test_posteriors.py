"""Models in BUGS reach answers that were found another way."""

from functools import cache

import numpy as np
import pytest
from scipy import special, stats

from gibbs_lab.controls.typed_model.examples import EXAMPLES
from samplers import (
    BugsModel,
    HalfCauchy,
    HierarchicalBinomial,
    HierarchicalNormal,
    MetaAnalysis,
    Metropolized,
    NormalModel,
    RandomWalk,
    Slice,
    sample,
    summary,
)
from samplers.datasets import COAGULATION, NEWCOMB, RATS, SCHOOLS
from tests.samplers.support.checks import DECILES, LIMIT, SCANS, mean_error, quantile_error

CHAINS = 24


@cache
def example(name):
    return BugsModel(EXAMPLES[name].code, EXAMPLES[name].data)


def kept(model, iterations=700, **options):
    run = sample(model, iterations, CHAINS, **options)
    return lambda key: run.values(key)[:, iterations // 4 :]


# From JAGS 4.3.1, or exact: a mean, half of its last digit or its own error, and perhaps an sd.
PUBLISHED = {
    "pumps": {
        "a": (0.698, 0.002, 0.271),
        "b": (0.927, 0.003, 0.543),
        "r[1]": (0.0598, 1e-4),
        "r[10]": (1.99, 0.005),
    },
    "stopping": {"alpha": (-17.6, 0.1, 6.9), "beta": (3.93, 0.006, 0.424), "sigma": (15.6, 0.05)},
    "centred": {"beta": (3.93, 0.005, 0.424), "sigma": (15.6, 0.05)},
    "bioassay": {"alpha": (0.956, 5e-4), "beta": (8.89, 0.005)},
    "change_point": {"k": (40.07, 0.005, 2.445), "early": (3.064, 5e-4), "late": (0.922, 5e-4)},
    "schools": {"tau": (3.63, 0.02), "eta": (7.8, 0.02), "mu[1]": (9.33, 0.03)},
    "growth": {"mu[2]": (3.954, 0.001, 0.3335), "rho": (0.7995, 5e-4), "tau": (0.961, 0.001)},
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_an_example_reaches_its_published_values(name, record):
    draws = kept(
        example(name),
        {"schools": 3000, "stopping": 3000, "pumps": 1600}.get(name, 700),
        record=record,
    )
    for key, (mean, rounding, *sd) in PUBLISHED[name].items():
        assert mean_error(draws(key).mean(axis=1), mean, rounding, within=0.12 * abs(mean)) < LIMIT
        for one in sd:
            assert (
                mean_error(
                    ((draws(key) - mean) ** 2).mean(axis=1),
                    one**2,
                    0.01 * one**2,
                    within=0.15 * one**2,
                )
                < LIMIT
            )


def test_a_scale_for_a_rate_fails_that_test(record):
    pumps = EXAMPLES["pumps"]
    wrong = BugsModel(pumps.code.replace("dgamma(a, b)", "dgamma(a, 1/b)"), pumps.data)
    assert (
        mean_error(kept(wrong, record=record)("b").mean(axis=1), 0.927, 0.003, within=0.06) > LIMIT
    )


# The first is integrated with a floor. The second runs out of cells that way, and is done without.
@pytest.mark.parametrize("n", [60, 300])
def test_a_costly_posterior_in_two_unknowns_is_exact_far_into_its_tails(n):
    y, levels = np.random.default_rng(0).normal(50, 3, n), np.array([1e-4, 0.1, 0.5, 0.99])
    code = "for (i in 1:n) { y[i] ~ dnorm(m, t) }; m ~ dflat(); t ~ dgamma(0.5, 1.0E-9)"
    model, squares = BugsModel(code, {"y": y, "n": n}), n * y.var()
    exact = {"m": stats.t(n, y.mean(), squares**0.5 / n), "t": stats.gamma(n / 2, 0, 2 / squares)}
    for key, law in exact.items():
        assert model.marginal(key).cdf(law.ppf(levels)) == pytest.approx(levels, 0.002, 1e-5)


def test_two_continuous_unknowns_have_an_exact_posterior():
    grid = np.linspace(0.0005, 0.9995, 1000)
    means = [example("bioassay").marginal(key).quantile(grid).mean() for key in ("alpha", "beta")]
    assert means == pytest.approx([0.956, 8.89], abs=0.005)
    assert example("pumps").marginal("a") is None


def test_latent_normals_agree_with_the_probit_written_directly(record):
    direct = BugsModel(
        EXAMPLES["bioassay"].code.replace("logit", "probit"), EXAMPLES["bioassay"].data
    )
    draws = kept(example("latent"), 6000, record=record)
    assert example("latent").samplers == {"z": "prior", "alpha": "normal", "beta": "normal"}
    for key in ("alpha", "beta"):
        assert quantile_error(draws(key), direct.marginal(key).quantile(DECILES)) < LIMIT


def test_censored_lifetimes_agree_with_their_likelihood_on_a_grid(record):
    model = example("censored")
    times = model.graph.data.values["t"]
    shape, scale = np.linspace(0.02, 6, 300)[:, None], np.linspace(2, 100, 1500)
    law = stats.weibull_min(shape, scale=scale)
    logs = sum(law.logsf(12) if np.isnan(t) else law.logpdf(t) for t in times) - shape / 2
    weights, draws = special.softmax(logs), kept(model, record=record)
    assert mean_error(draws("v").mean(axis=1), (weights * shape).sum(), within=0.05) < LIMIT
    assert mean_error(draws("scale").mean(axis=1), (weights * scale).sum(), within=0.2) < LIMIT


BINOMIAL = """
for (i in 1:N) { theta[i] ~ dbeta(alpha, beta); y[i] ~ dbin(theta[i], n[i]) }
mean ~ dunif(0, 1); root ~ dunif(0, 100)
size <- 1 / root^2; alpha <- mean * size; beta <- (1 - mean) * size
"""


@pytest.mark.parametrize(
    ("name", "ours", "keys"),
    [
        ("normal", NormalModel(NEWCOMB.y, 0, 10_000, 1, 1), ["mu", "sigma"]),
        (
            "hierarchical",
            HierarchicalNormal(COAGULATION.y, COAGULATION.group, HalfCauchy(5), HalfCauchy(5)),
            ["tau", "sigma"],
        ),
        ("schools", MetaAnalysis(SCHOOLS.y, SCHOOLS.se), ["tau"]),
        ("rats", HierarchicalBinomial(RATS.y, RATS.n), ["alpha", "beta"]),
    ],
)
def test_the_apps_own_models_reach_their_exact_answers(name, ours, keys, record):
    data = {"y": RATS.y, "n": RATS.n, "N": len(RATS.y)}
    draws = kept(
        example(name) if name in EXAMPLES else BugsModel(BINOMIAL, data), 2000, record=record
    )
    for key in keys:
        assert quantile_error(draws(key), ours.marginal(key).quantile(DECILES)) < LIMIT


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize(
    "updates",
    [
        {"r": RandomWalk(0.8, True), "b": Slice(1)},
        {"r": Slice(0.5, "doubling"), "a": RandomWalk(0.6)},
    ],
)
def test_other_updates_and_scans_keep_the_posterior(scan, updates):
    draws = kept(example("pumps"), 900 if scan == "random" else 400, scan=scan, updates=updates)
    assert mean_error(draws("a").mean(axis=1), 0.698, 0.002, within=0.08) < LIMIT
    assert mean_error(draws("r[10]").mean(axis=1), 1.99, 0.005, within=0.1) < LIMIT


# A model, its data, and the exact mean of `x`.
KNOWN = {
    "a whole number by slice": ("x ~ dpois(30); y ~ dbin(0.25, x)", {"y": 9}, 9 + 22.5),
    "truncation renormalises": ("x ~ dexp(1); y ~ dexp(x) T(2, )", {"y": 3}, 1),
    "censoring does not": ("x ~ dexp(1); y ~ dexp(x) C(2, )", None, 1 / 3),
    "dinterval": ("x ~ dexp(1); t ~ dexp(x); y ~ dinterval(t, 2)", {"y": 1}, 1 / 3),
    "a bound as the unknown": ("x ~ dpar(3, 1); y ~ dunif(0, x)", {"y": 2}, 8 / 3),
    "the ones trick": ("x ~ dunif(0, 1); p <- x^2; one ~ dbern(p)", {"one": 1}, 0.75),
    "a Dirichlet with no name": (
        "p[] ~ ddirch(a[]); x <- p[1]; y ~ dbern(p[1])", {"a": [1, 2, 3], "y": 1}, 2 / 7,
    ),
    "a prediction": ("p ~ dbeta(1, 1); y ~ dbinom(p, 8); x ~ dbin(p, 20)", {"y": 2}, 6),
    "a flat prior that data may leave": (
        "for (k in 1:2) { m[k] ~ dflat() T(0, 4) }; z ~ dcat(a[]); y ~ dnorm(m[z], 50); x <- m[1]",
        {"a": [1, 1], "y": 1}, 1.5,
    ),
    "data block": ("data { l <- log(y) } model { x ~ dflat(); l ~ dnorm(x, 1) }", {"y": np.e}, 1),
}  # fmt: skip


@pytest.mark.parametrize("name", KNOWN)
def test_a_small_model_has_its_exact_mean(name, record):
    code, data, mean = KNOWN[name]
    assert (
        mean_error(
            kept(BugsModel(code, data), 500, record=record)("x").mean(axis=1),
            mean,
            within=0.12 * mean,
        )
        < LIMIT
    )


def test_metropolized_gibbs_moves_a_listed_node():
    draws = kept(example("change_point"), 300, updates={"k": Metropolized()})
    assert mean_error(draws("k").mean(axis=1), 40.07, 0.005, within=0.2) < LIMIT


def test_a_chain_takes_two_blocks_and_has_its_exact_covariance(record):
    model = BugsModel(
        "x[1] ~ dnorm(0, 1); for (t in 2:9) { x[t] ~ dnorm(x[t-1], 1) }; y ~ dnorm(x[9], 1)",
        {"y": 5},
    )
    assert [plan.slots.tolist() for plan in model.plans] == [[0], [1, 3, 5, 7], [2, 4, 6, 8]]
    draws = kept(model, 1500 if record else 6000, record=record)("x[4]")
    assert mean_error(draws.mean(axis=1), 2, within=0.2) < LIMIT
    assert mean_error(((draws - 2) ** 2).mean(axis=1), 4 - 16 / 10, within=0.3) < LIMIT


def test_keys_and_draws_follow_the_models_own_names():
    code = (
        "for (i in 1:2) { for (j in 1:3) { m[i,j] <- a * i + j; y[i,j] ~ dnorm(m[i,j], 1) } }; a "
        "~ dflat()"
    )
    run = sample(BugsModel(code, {"y": [[1, None, 2], [3, 4, np.nan]]}), 30, 2)
    assert run.values("m[2,1]") == pytest.approx(2 * run.draws["a"] + 1)
    assert run.draws["y"].shape == (2, 30, 2, 3)
    assert (run.values("y[1,1]") == 1).all()
    assert (run.values("y[2,3]") == run.draws["y"][..., 1, 2]).all()
    assert summary(run)["m"].mean.shape == (2, 3)
    with pytest.raises(ValueError, match="key must name"):
        run.values("m[0,1]")


def test_starts_are_the_inits_or_typical_and_never_drawn_from_a_vague_prior():
    stopping = EXAMPLES["stopping"]
    start = sample(BugsModel(stopping.code, stopping.data, "list(beta = 7)"), 1, 4).initial
    assert [start[name][0] for name in ("alpha", "beta", "tau")] == [0, 7, 1]
    assert len(set(start["beta"])) == 4
    assert start["tau"].min() > 1e-6


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_a_start_far_from_the_data_does_not_wreck_the_chain(unit, record):
    code = "for (i in 1:5) { t[i] ~ dweib(v, r) C(c[i], ) }; v ~ dexp(0.5); r ~ dgamma(0.5, 1)"
    data = {"t": np.array([3, 8, 11, 6, np.nan]) * unit, "c": np.array([0, 0, 0, 0, 12]) * unit}
    assert 0.05 < np.median(kept(BugsModel(code, data), 200, record=record)("v")) < 5


def test_inits_that_contradict_each_other_are_moved_but_one_outside_its_support_is_refused():
    code = "a ~ dexp(1); b ~ dunif(0, a); c < - a + b; y ~ dnorm(c, 1)"
    model = BugsModel(code, {"y": 1}, {"a": 1, "b": 2})
    assert "were moved" in model.cautions[0]
    assert model.default_start()["b"] <= model.default_start()["a"]
    with pytest.raises(ValueError, match="Change the inits"):
        BugsModel(code, {"y": 1}, {"a": -1})
