"""Every rewriting that a hint offers means what scipy means by the name."""

import re

import numpy as np
import pytest
from scipy import special, stats

from samplers import BugsModel, sample
from samplers.bugs.graph.graph import Graph
from samplers.bugs.reading.data import read_data
from samplers.bugs.reading.statements import read_model
from samplers.formulas import hints
from samplers.formulas.arithmetic.program import Program
from samplers.formulas.errors import LanguageError
from samplers.formulas.formula import read_formula

V, W = np.array([0.2, 0.5, 0.3]), np.array([2.0, 1.5, 4.0])
a, b, df, eta, k, n, p, x, low, high = 1.7, 2.6, 5, -0.4, 3, 7, 0.3, 0.8, 0.1, 3
mean, sd, location, scale, shape, rate, size, least = 0.6, 1.9, 0.4, 2.3, 3.1, 1.4, 4.5, 0.5
VALUES = {name: at for name, at in vars().items() if type(at) in (int, float)}
VALUES |= {"precision": sd**-2, "variance": sd**2, "meanlog": mean, "sdlog": sd, "test": 0}
VALUES |= {"v[]": V, "w[]": W, "p[]": V, "a[]": W, "M[,]": (M := np.array([[2, 0.5], [0.5, 1]]))}
# By the first name of each row, in the order of the rows.
FUNCTIONS = {
    "plogis": [special.expit(x), *stats.logistic.cdf(x, location, [scale, 1 / rate])],
    "qlogis": [special.logit(p)],
    "ndtr": [special.ndtr(x)],
    "normcdf": [stats.norm.cdf(x, mean, sd)],
    "qnorm": stats.norm.ppf(p, [0, mean, mean], [1, sd, sd]),
    "invcloglog": [stats.gumbel_l.cdf(x)],
    "iloglog": [stats.gumbel_r.cdf(x)],
    "pexp": [stats.expon.cdf(x, 0, 1 / rate)],
    **{name: [getattr(special, name)(x)] for name in ("erf", "erfc", "gamma")},
    **{name: [getattr(np, name)(x)] for name in ("log10", "log2", "log1p", "expm1", "exp2")},
    **{name: [getattr(np, name)(x)] for name in ("square", "fabs", "sign", "floor", "ceil")},
    **{name: [getattr(np, name)(x)] for name in ("sinh", "cosh", "tanh")},
    "ln": [np.log(x)],
    "log1m": [np.log1p(-x)],
    "log1pexp": [np.logaddexp(0, x)],
    "logaddexp": [np.logaddexp(a, b)],
    "cube": [x**3],
    "power": [x**k],
    "inv": [1 / x],
    "invsqrt": [x**-0.5],
    "pmin": [a],
    "pmax": [b],
    "where": [b],
    "lgamma": [special.gammaln(x)],
    "lfactorial": [np.log(5040)],
    "factorial": [5040],
    "lbeta": [special.betaln(a, b)],
    "beta": [special.beta(a, b)],
    "lchoose": [np.log(35)],
    "choose": [35],
    "var": [V.var(ddof=1)],
    "len": [3],
    "dot": [V @ W],
    "solve": [np.linalg.inv(M)],
    "det": [np.linalg.det(M)],
}
DISTRIBUTIONS = {
    "normal": [(stats.norm, mean, sd)],
    "n": [(stats.norm, mean, sd)],
    "stdnormal": [(stats.norm,)],
    "halfnormal": [(stats.halfnorm, 0, sd)],
    "halfnorm": [(stats.halfnorm, 0, sd)],
    "truncatednormal": [(stats.truncnorm, (low - mean) / sd, (high - mean) / sd, mean, sd)],
    "lognormal": [(stats.lognorm, sd, 0, np.exp(mean))],
    "studentt": [(stats.t, df, location, scale)],
    "halfstudentt": [(stats.halfcauchy, 0, scale)],
    "cauchy": [(stats.cauchy, location, scale)],
    "halfcauchy": [(stats.halfcauchy, 0, scale)],
    "laplace": [(stats.laplace, location, scale)],
    "logistic": [(stats.logistic, location, scale)],
    "gamma": [(stats.gamma, shape, 0, 1 / rate), (stats.gamma, shape, 0, scale)],
    "exponential": [(stats.expon, 0, 1 / rate)],
    "expon": [(stats.expon, 0, scale)],
    "chisquare": [(stats.chi2, df)],
    "weibull": [(stats.weibull_min, shape, 0, scale)],
    "rayleigh": [(stats.rayleigh, 0, scale)],
    "pareto": [(stats.pareto, shape, 0, least)],
    "beta": [(stats.beta, a, b)],
    "betaproportion": [(stats.beta, 2.7, 1.8)],
    "uniform": [(stats.uniform, low, high - low)],
    "flat": [(stats.uniform,)],
    "halfflat": [(stats.uniform,)],
    "bernoulli": [(stats.bernoulli, p)],
    "bernoullilogit": [(stats.bernoulli, special.expit(eta))],
    "binomial": [(stats.binom, n, p)],
    "binomiallogit": [(stats.binom, n, special.expit(eta))],
    "poisson": [(stats.poisson, mean)],
    "poissonlog": [(stats.poisson, np.exp(eta))],
    "nbinom": [(stats.nbinom, size, p)],
    "negbinomial2": [(stats.nbinom, size, mean / (mean + mean**2 / size))],
    "negbinomial": [(stats.nbinom, shape, (shape / rate) / (shape * (rate + 1) / rate**2))],
    "categorical": [(stats.bernoulli, V[0])],
    "multinomial": [(stats.multinomial, n, V)],
    "dirichlet": [(stats.dirichlet, W)],
    "invgamma": [(stats.invgamma, shape, 0, scale)],
    "invchisq": [(stats.invgamma, df / 2, 0, 0.5)],
    "scaledinvchisquare": [(stats.invgamma, df / 2, 0, df * scale**2 / 2)],
    "gumbel": [(stats.gumbel_r, location, scale)],
    "betabinom": [(stats.betabinom, n, a, b)],
    "betabin": [(stats.betabinom, n, a, b)],
}


def with_answers(rows, answers):
    """Each row's first name, data for its arguments, its rewriting, and the right answer."""
    left = {name: iter(values) for name, values in answers.items()}
    for names, given, rewriting in rows:
        data = {one.partition("[")[0]: VALUES[one] for one in given.split(", ") if one}
        yield (name := names.split()[0]), data, rewriting, next(left[name])


def graph_of(code, data):
    return Graph(read_model(code), read_data(data))


def test_a_rewritten_function_has_the_same_value():
    for name, data, rewriting, value in with_answers(hints.FUNCTION_ROWS, FUNCTIONS):
        found = graph_of(f"r <- {rewriting}; z ~ dexp(1)", data).arrays["r"].values
        assert found == pytest.approx(np.ravel(value)), name


def test_a_rewritten_distribution_has_the_same_density_or_draws():
    for name, data, rewriting, law in with_answers(hints.DISTRIBUTION_ROWS, DISTRIBUTIONS):
        family, *given = law
        if "~" in rewriting:
            draws = sample(BugsModel(rewriting, data), 1, 20_000, spread=False).draws["x"]
            at = np.quantile(draws, [0.1, 0.3, 0.5, 0.7, 0.9])
            assert (draws <= at).mean(axis=0) == pytest.approx(family.cdf(at, *given), abs=0.012)
            continue
        data |= {"df": 1} if name == "halfstudentt" else {}
        at = {"multinomial": [2, 1, 4], "dirichlet": V}.get(
            name, x if hasattr(family, "pdf") else 1
        )
        (linked, _) = graph_of(f"y ~ {rewriting}; z ~ dexp(1)", data | {"y": at}).factors
        exact = getattr(family, "logpdf", None) or family.logpmf
        assert linked.factor.log_density.detail == pytest.approx(exact(at, *given)), name


def rewritten(call, values, at):
    """The density at `at` of what a formula is told to write, and the arguments that it names."""
    with pytest.raises(LanguageError) as caught:
        read_formula(call, False)
    given, rewriting = re.search(r"Write \S+\((.*?)\) as (.*)\.", caught.value.reason).groups()
    formula = re.sub(r"\b(?!x\b)[a-z]+\b(?!\()", lambda name: str(values[name[0]]), rewriting)
    with np.errstate(all="ignore"):
        (logs,) = Program([read_formula(formula, False).log_density])({"x": at})
    return np.nan_to_num(np.exp(logs)), given.split(", ")


@pytest.mark.parametrize("name", ["invgamma", "halfnorm", "halfcauchy", "stdnormal"])
def test_a_formula_is_told_the_same_density(name):
    ((family, *given),), at = DISTRIBUTIONS[name], np.array([-1, 0.3, 2])
    assert rewritten(f"d{name}(x)", VALUES, at)[0] == pytest.approx(family.pdf(at, *given))


def test_a_call_from_scipy_is_rewritten_with_its_arguments_in_scipys_order():
    values, at = VALUES | {"loc": 0.4, "s": 0.7, "c": 1.3}, np.array([-1, 0.3, 2, 2.5, 4])
    names = "expon uniform gamma invgamma lognorm pareto weibull_min rayleigh halfnorm halfcauchy"
    for name in [*names.split(), "truncnorm", "t", "cauchy", "laplace", "logistic"]:
        found, (_, *given) = rewritten(f"stats.{name}.pdf(x, 2)", values, at)
        assert found == pytest.approx(getattr(stats, name).pdf(at, *map(values.get, given))), name


@pytest.mark.parametrize(
    ("call", "right"),
    [
        ("dbinom(3, 7, x)", stats.binom.pmf(k, n, p)),
        ("dpois(3, x)", stats.poisson.pmf(k, mean)),
        ("exppdf(x, 2)", stats.expon.pdf(x, scale=mean)),
    ],
)
def test_a_formula_is_told_how_to_write_a_likelihood(call, right):
    assert rewritten(call, VALUES, np.array(x))[0] == pytest.approx(right)


@pytest.mark.parametrize(
    ("call", "law"),
    [
        ("dnorm(mean = abs(0), sd = v)", stats.norm(0, scale)),
        ("dnorm(0, var = v)", stats.norm(0, scale**0.5)),
        ("dgamma(shape, scale = v)", stats.gamma(shape, 0, scale)),
        ("dweibull(shape, scale = v)", stats.weibull_min(shape, 0, scale)),
        ("dweib(shape, rate = v)", stats.weibull_min(shape, 0, 1 / scale)),
    ],
)
def test_a_named_argument_is_rewritten_and_not_just_dropped(call, law):
    with pytest.raises(LanguageError) as caught:
        read_model(f"y ~ {call}; var = 1")
    ((named, rewriting),) = re.findall(r"In place of (.*?), write (\S+)\.", caught.value.reason)
    code = f"y ~ {call.replace(named, rewriting).replace('mean = ', '')}; z ~ dexp(1)"
    (linked, _) = graph_of(code, {"y": x, "v": scale, "shape": shape}).factors
    assert linked.factor.log_density.detail == pytest.approx(law.logpdf(x))


def hint_for(statement):
    with pytest.raises(LanguageError) as caught:
        graph_of(f"m ~ dexp(1); {statement}", {})
    return caught.value.reason.partition("is not supported.")[2]


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("r <- plogis(m)", "plogis(x) as ilogit(x)"),
        ("r <- scipy.special.expit(m)", "Did you mean ilogit?"),
        ("r <- inv_logit(m)", "Did you mean ilogit?"),
        ("r <- qnorm(m)", "qnorm(p) as probit(p)"),
        ("r <- Phi(m)", "Did you mean phi?"),
        ("r <- sqtr(m)", "Did you mean sqrt?"),
        ("r <- dnorm(1, m, 1)", "exp(logdensity.norm(x, mean, precision))"),
        ("r ~ dinvgamma(1, 1)", "u ~ dgamma(shape, scale) and x <- 1/u"),
        ("r ~ dbetabin(1, 1, 5)", "u ~ dbeta(a, b) and x ~ dbin(u, n)"),
        ("r ~ pm.Normal(0, 1)", "dnorm(mean, 1/sd^2)"),
        ("r ~ student_t(3, 0, 1)", "dt(location, 1/scale^2, df)"),
        ("r ~ dgeom(0.5)", "failures before a success, write dnegbin(p, 1)"),
        *((f"r ~ {typo}(1, 1)", "Did you mean dgamma?") for typo in ("dgama", "dgamna", "Dgamma")),
    ],
)
def test_a_name_from_elsewhere_or_a_typo_gets_its_hint(statement, words):
    assert words in hint_for(statement)


def test_a_name_that_only_looks_like_ours_gets_no_hint():
    for name in [
        "asin",
        "sinc",
        "cumsum",
        "logmean",
        "loglog",
        "digamma",
        "rnorm",
        "pgamma",
        "np.var",
        "rankdata",
    ]:
        assert hint_for(f"r <- {name}(m)") == "", name
    for name in [
        "dggamma",
        "ddgamma",
        "dtnorm",
        "dsnorm",
        "dzipois",
        "dcar",
        "dnt",
        "df",
        "dllogis",
        "dgpar",
        "dzeta",
        "dsum",
    ]:
        assert hint_for(f"r ~ {name}(m)").startswith(" There are dnorm"), name
