"""Links end up in slides. Add to these when a page gains a control, but never change them."""

import dataclasses
from urllib.parse import parse_qsl

import numpy as np
import pytest

from samplers import (
    HMC,
    MALA,
    NUTS,
    Exact,
    HalfCauchy,
    Independence,
    InverseGamma,
    Metropolized,
    RandomWalk,
    Rejection,
    Slice,
    Tempering,
)
from tests.pages.survey import ANSWERS, parameters_of
from tests.pages.visit import PAGES, Visit

RUN = "iterations=12&burn_in=5&chains=2&seed=7"
RAN = {"iterations": 12, "burn_in": 5, "chains": 2, "seed": 7}
COMPARED = "updates=120&chains=3&seed=7"
TYPED = (
    "target=own&formula=-x%2B1&log=true&x_lower=0&x_upper=pi",
    {"formula": "-x+1", "log": True, "bounds": {"x": (0, np.pi)}},
)
TYPED_IN_THE_PLANE = (
    "target=own&formula=x*y&log=false&x_lower=0&x_upper=2&y_lower=1&y_upper=3",
    {"formula": "x*y", "bounds": {"x": (0, 2), "y": (1, 3)}},
)


def walks(*blocks):
    """A link's part, and what it means."""
    link = "&".join(f"{block}_update=random_walk&{block}_scale=0.25" for block in blocks)
    return link, {"updates": dict.fromkeys(blocks, RandomWalk(0.25))}


def slices(*blocks):
    link = "&".join(f"{b}_update=slice&{b}_width=0.5&{b}_method=doubling" for b in blocks)
    return link, {"updates": dict.fromkeys(blocks, Slice(0.5, "doubling"))}


def random_scan(**weights):
    link = "&".join(f"{block}_weight={weight}" for block, weight in weights.items())
    chances = {block: weight / sum(weights.values()) for block, weight in weights.items()}
    return f"scan=random&{link}", {"scan": "random", "probabilities": chances}


def starts(**values):
    return "&".join(f"start_{name}={value}" for name, value in values.items()), {"start": values}


def run(*parts):
    """Parts are links' parts with their meanings, or bare ones."""
    pairs = [part if isinstance(part, tuple) else (part, {}) for part in (*parts, (RUN, RAN))]
    meaning = {name: value for _, means in pairs for name, value in means.items()}
    return "&".join(link for link, _ in pairs), meaning


# What each link must give, as fields of the page's last recipe and of its model.
RELEASED = {
    "start_here": [
        ("step=dimensions&try=5", {"dimensions": 5}),
        ("step=posterior&tosses=30&heads=4", {"n": 30, "observed": 4}),
        (
            "step=walker&" + "&".join(f"weight_{n}={n}" for n in range(1, 7)),
            {"weights": (1, 2, 3, 4, 5, 6)},
        ),
    ],
    "metropolis": [
        (
            "proposal=tempering&copies=3&hottest=9&iterations=12",
            {"updates": {"x": Tempering(3, 9)}},
        ),
        run(
            (
                "target=mixture&separation=3&proposal=random_walk&proposal_scale=2",
                {"updates": {"x": RandomWalk(2)}},
            ),
            starts(x=1),
        ),
        run(
            (
                "target=product&y=2&proposal=independence&proposal_mean=1&proposal_sd=3",
                {"updates": {"x": Independence(1, 3)}},
            )
        ),
        run(("target=truncated&mu=2&sigma=3&lower=4", {"bounds": {"x": (4, np.inf)}})),
        run(TYPED, "panel=algorithm"),
    ],
    "hard_targets": [
        (
            "sampler=tempering&copies=3&hottest=9&iterations=12",
            {"updates": {"xy": Tempering(3, 9)}},
        ),
        run(
            ("target=banana&sampler=hmc&step=0.2&steps=3", {"updates": {"xy": HMC(0.2, 3)}}),
            starts(x=1, y=2),
        ),
        run(
            (
                "target=ridge&rho=0.5&sampler=nuts&tuned=false&step=0.3",
                {"rho": 0.5, "updates": {"theta": NUTS(0.3)}},
            )
        ),
        run(
            (
                "target=modes&separation=2&sampler=slice&width=3",
                {"updates": dict.fromkeys("xy", Slice(3))},
            ),
            random_scan(x=1, y=3),
        ),
        run("target=ridge&sampler=within&scale=2", random_scan(theta1=1, theta2=3)),
        run(TYPED_IN_THE_PLANE, ("sampler=mala&step=0.4", {"updates": {"xy": MALA(0.4)}})),
    ],
    "bivariate_normal": [
        run(("view=path&sampler=coordinates&rho=0", {"rho": 0}), walks("theta1", "theta2")),
        run("rho=0", slices("theta1", "theta2"), random_scan(theta1=1, theta2=3)),
        run(
            (
                "rho=0.6&theta2_update=random_walk&theta2_scale=2",
                {"updates": {"theta1": Exact(), "theta2": RandomWalk(1.6)}},
            )
        ),
        run(("sampler=joint", {"blocked": True}), starts(theta1=10, theta2=-4), "parameter=sum"),
        run(("sampler=joint_walk&theta_scale=2", {"updates": {"theta": RandomWalk(2)}})),
        run(("sampler=hmc&step=0.2&steps=3", {"updates": {"theta": HMC(0.2, 3)}})),
        run(("sampler=nuts&tuned=true", {"updates": {"theta": NUTS()}})),
        ("view=crowd&iterations=5", {"chains": 1000, "iterations": 5, "spread": False}),
    ],
    "slice_sampling": [
        run(("target=exponential", {"model": "Exponential"}), slices("theta"), starts(theta=2)),
        run(("target=normal", {"model": "Normal"}), random_scan(u=1, theta=3)),
        run(("target=truncated&mu=2&sigma=3&lower=4", {"mu": 2, "sigma": 3, "lower": 4})),
        run(
            ("target=mixture&separation=3&scan=reversible", {"separation": 3, "scan": "reversible"})
        ),
        run(("target=product&y=2", {"y": 2}), random_scan(u1=1, u2=2, theta=5)),
        run(TYPED, slices("x"), starts(x=1)),
    ],
    "beta_binomial": [
        run(("n=9&alpha=3&beta=5", {"n": 9, "alpha": 3, "beta": 5}), starts(x=2, y=0.1)),
        run(
            (
                "x_update=metropolized&y_update=random_walk&y_scale=0.3",
                {"updates": {"x": Metropolized(), "y": RandomWalk(0.3)}},
            )
        ),
        run(slices("y")[0], random_scan(x=1, y=3)),
        run(("observed=7&level=0.9&interval=shortest&above=0.5&prior=true", {"observed": 7})),
    ],
    "normal_model": [
        run("data=simulated&true_mu=5&true_sigma=2&size=7&data_seed=3", walks("mu", "sigma")),
        run(
            (
                "data=newcomb&prior_m=1&prior_c=2&prior_v=3&prior_s=4",
                {"m": 1, "C": 2, "v": 3, "s": 4},
            )
        ),
        run(slices("mu", "sigma"), random_scan(mu=1, sigma=3), starts(mu=1, sigma=2)),
    ],
    "hierarchical_normal": [
        run(
            (
                "data=coagulation&tau_prior=half_cauchy&prior_tau_scale=2",
                {"tau_prior": HalfCauchy(2)},
            ),
            (
                "sigma_prior=inverse_gamma&prior_sigma_a=3&prior_sigma_b=4",
                {"sigma_prior": InverseGamma(3, 4)},
            ),
            (
                "tau_update=rejection",
                {"updates": {"tau": Rejection(), "sigma": Exact(), "eta": Exact()}},
            ),
            starts(eta=60, tau=2, sigma=3),
            "x=eta&y=mu[2]&group=mu[3]&parameter=mu[3]",
        ),
        run(
            (
                "tau_prior=inverse_gamma&prior_tau_a=3&prior_tau_b=4",
                {"tau_prior": InverseGamma(3, 4)},
            ),
            ("prior_sigma_scale=2", {"sigma_prior": HalfCauchy(2)}),
            ("sampler=gibbs&blocking=single", {"collapsed": False, "one_at_a_time": True}),
            walks("mu", "eta", "tau", "sigma"),
        ),
        run(
            "blocking=single",
            slices("mu", "eta", "tau", "sigma"),
            random_scan(mu=1, eta=2, tau=2, sigma=3),
        ),
        run(
            "data=simulated&simulated_groups=3&data_seed=2&smallest=2&largest=4",
            ("true_tau=3&true_sigma=1&sampler=collapsed", {"collapsed": True}),
        ),
        run(
            ("data=schools&sampler=non_centred", {"model": "MetaAnalysis", "form": "non_centred"}),
            ("se_factor=2", {"se": [30, 20, 32, 22, 18, 22, 20, 36]}),
        ),
    ],
    "hierarchical_binomial": [
        run("data=dawkins&sampler=textbook&blocking=single", walks("theta", "alpha", "beta")),
        run(
            "data=batting&blocking=single",
            slices("theta", "alpha", "beta"),
            random_scan(theta=1, alpha=3, beta=4),
        ),
        run(
            ("data=rats&sampler=collapsed", {"collapsed": True}),
            starts(alpha=2, beta=3),
            "x=mean&y=theta[2]&group=theta[3]",
        ),
    ],
    "data_augmentation": [
        run(("model=counts&counts=9,8,7", {"counts": (9, 8, 7)}), starts(lam=2), walks("lam")[0]),
        run("algorithm=gibbs&rao_blackwell=false", slices("lam")[0], random_scan(z=1, lam=3)),
        run(
            ("model=multinomial&counts=1,2,3,4,5", {"x": (1, 2, 3, 4, 5)}),
            ("z_update=metropolized", {"updates": {"z": Metropolized()}}),
            starts(mu=0.2, eta=0.3),
            random_scan(z=1, mu_eta=3),
        ),
        (
            "model=multinomial&algorithm=imputations&m=9&iterations=4&estimate=eta",
            {"chains": 9, "iterations": 4},
        ),
    ],
    "compare": [
        (
            f"preset=metropolis&rho=0&scale=3&{COMPARED}",
            {"updates": {"theta2": RandomWalk(3)}, "iterations": 60, "chains": 3, "seed": 7},
        ),
        (f"preset=tuning&rho=0&second_scale=4&{COMPARED}", {"updates": {"theta2": RandomWalk(4)}}),
        (f"preset=scan&scan=reversible&{COMPARED}", {"scan": "reversible", "iterations": 40}),
        (f"preset=blocking&{COMPARED}", {"blocked": True, "iterations": 120}),
        (
            f"preset=half_cauchy&prior_tau_scale=2&scale=3&{COMPARED}",
            {"tau_prior": HalfCauchy(2), "updates": {"tau": RandomWalk(3)}},
        ),
        (f"preset=collapsed&data=dawkins&{COMPARED}", {"collapsed": True}),
        (f"preset=schools&se_factor=2&{COMPARED}", {"form": "collapsed"}),
        (f"preset=metropolized&{COMPARED}", {"updates": {"z": Metropolized()}}),
        (
            f"preset=hard&{TYPED_IN_THE_PLANE[0]}&sampler=slice&width=2"
            f"&second_sampler=hmc&second_step=0.2&second_steps=3&{COMPARED}",
            {"updates": {"xy": HMC(0.2, 3)}},
        ),
        (
            f"preset=hard&sampler=tempering&copies=2&hottest=4"
            f"&second_sampler=tempering&second_copies=3&second_hottest=9&{COMPARED}",
            {"updates": {"xy": Tempering(3, 9)}},
        ),
        (
            f"preset=hard&target=ring&sampler=hmc&step=1&steps=2"
            f"&second_sampler=slice&second_width=3&{COMPARED}",
            {"updates": dict.fromkeys("xy", Slice(3))},
        ),
        (
            f"preset=hard&target=modes&separation=1&sampler=nuts&tuned=true"
            f"&second_sampler=nuts&second_tuned=true&{COMPARED}",
            {"updates": {"xy": NUTS()}},
        ),
    ],
    "your_model": [
        run(
            "example=pumps&x=b&y=r[3]&panel=graph", walks("r", "a", "b"), random_scan(r=2, a=1, b=1)
        ),
        run(slices("r", "a", "b")),
        run(("together=a,b%3Br", {"together": [("a", "b"), ("r",)]})),
        run(
            (
                "example=own&model=1.eNqrVkrOT0lVslIqUKhTSElKLUnUMNRRMNS0VqgEC2TmaRToKFhqKukopS"
                "SWJAIV5mQWl2hUKtgqGIEEM_MyS4phogVAUQM9Y5B4WmZOTmoKUKIov7xYqRYA8b4dfg",
                {
                    "code": "p ~ dbeta(1, 1); y ~ dbin(p, 9)",
                    "data": "list(y = 2)",
                    "inits": "list(p = 0.3)",
                    "filled": "rows",
                },
            )
        ),
    ],
    "pitfalls": [("case=2&seed=7", {"model": "OldValues", "rho": 0.8, "seed": 7})],
}


def described(recipe):
    fields = {
        f.name: getattr(one, f.name)
        for one in (recipe, recipe.model)
        for f in dataclasses.fields(one)
    }
    return fields | {"model": type(recipe.model).__name__}


@pytest.mark.parametrize(
    ("slug", "link", "meaning"),
    [
        pytest.param(slug, *released, id=f"{slug}-{number}")
        for slug, links in RELEASED.items()
        for number, released in enumerate(links)
    ],
)
def test_a_released_link_keeps_its_meaning_and_its_copy_gives_the_same_run(slug, link, meaning):
    visit = Visit(slug, link)
    assert visit.notices == visit.errors == []
    given = described(visit.recipes[-1])
    np.testing.assert_equal({name: given[name] for name in meaning}, meaning)

    full = visit.envelope["query"]
    assert set(parse_qsl(link)) <= set(parse_qsl(full))
    copy = Visit(slug, full)
    assert copy.notices == []
    np.testing.assert_equal(*([described(r) for r in one.recipes] for one in (copy, visit)))
    assert copy.envelope["query"] == full


@pytest.mark.parametrize("slug", PAGES)
def test_every_parameter_of_a_page_is_in_a_released_link(slug):
    pinned = {name for link, _ in RELEASED[slug] for name, _ in parse_qsl(link)}
    assert pinned - {"parameter", "panel", *ANSWERS} == set(parameters_of(slug))


@pytest.mark.parametrize("slug", PAGES)
def test_the_full_link_of_a_default_page_gives_the_same_run(slug):
    visit = Visit(slug)
    copy = Visit(slug, visit.envelope["query"])
    assert copy.notices == []
    np.testing.assert_equal(*([described(r) for r in one.recipes] for one in (copy, visit)))
