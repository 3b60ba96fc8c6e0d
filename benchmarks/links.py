"""The links that the benchmarks open."""

from gibbs_lab.frame import catalog
from gibbs_lab.running.limits import MOST_CHAINS, MOST_ITERATIONS, MOST_MOVES, MOST_VALUES

PAGES = tuple(entry.slug for entry in catalog.pages())
# The last release's default sizes, spelled out so that both versions do the same work.
EXPLICIT = {
    "bivariate_normal": "iterations=2000&chains=1",
    "slice_sampling": "iterations=2000&chains=1",
    "beta_binomial": "iterations=2000&chains=1",
    "normal_model": "iterations=2000&chains=1",
    "hierarchical_normal": "iterations=1000&chains=4",
    "hierarchical_binomial": "iterations=500&chains=4",
    "data_augmentation": "iterations=2000&chains=1",
    "compare": "updates=6000&chains=2",
    "pitfalls": "case=1",
}
# A control besides the seed, and a value near its default. Most change the model, so that its exact
# answers are worked out anew.
CHANGED = {
    "bivariate_normal": ("rho", 0.8),
    "beta_binomial": ("alpha", 2),
    "normal_model": ("prior_m", 0),
    "hierarchical_normal": ("prior_tau_scale", 5),
    "hierarchical_binomial": ("alpha_scale", 1),
    "compare": ("rho", 0.8),
}


def unused_change(page: str, number: int) -> tuple[str, float]:
    """A control and a value that no other `number` gives: by turns the seed, and the page's own."""
    control, usual = CHANGED.get(page, ("", 0))
    return (control, usual + number / 1e5) if control and number % 2 else ("seed", 100 + number)


def _longest(parameters: int, updates: int) -> str:
    """The query for the most chains and iterations that a model of this size is allowed."""
    by_values = MOST_VALUES // (MOST_CHAINS * parameters)
    iterations = min(MOST_ITERATIONS, by_values, MOST_MOVES // updates)
    return f"chains={MOST_CHAINS}&iterations={iterations}"


_FULL = _longest(1, 1)
_GROUPS = "hierarchical_normal?data=simulated&simulated_groups=1000&smallest=100&largest=100"
# The largest runs that each page allows, with updates that leave the most to draw.
LARGEST = {
    "bivariate normal": (
        f"bivariate_normal?{_FULL}&theta1_update=random_walk&theta2_update=random_walk"
        "&scan=reversible"
    ),
    "bivariate normal, the crowd": "bivariate_normal?view=crowd&iterations=500",
    "slice sampling": f"slice_sampling?{_FULL}&target=mixture",
    "beta-binomial": f"beta_binomial?{_FULL}&n=10000&y_update=random_walk&scan=reversible",
    "normal model": f"normal_model?{_FULL}&size=100000&sigma_update=random_walk&scan=reversible",
    "hierarchical normal": f"hierarchical_normal?{_FULL}&tau_update=rejection&scan=reversible",
    "hierarchical normal, 1,000 groups": f"{_GROUPS}&{_longest(1003, 4)}",
    "hierarchical normal, 1,000 groups singly": f"{_GROUPS}&{_longest(1003, 1003)}&blocking=single",
    "hierarchical binomial": f"hierarchical_binomial?{_longest(73, 3)}",
    "hierarchical binomial, singly": f"hierarchical_binomial?{_longest(73, 73)}&blocking=single",
    "data augmentation": f"data_augmentation?{_FULL}&scan=reversible",
    "1,000 imputations": "data_augmentation?algorithm=imputations&m=1000&iterations=200",
    "compare, three ways": (
        f"compare?preset=half_cauchy&updates={MOST_ITERATIONS}&chains={MOST_CHAINS}"
    ),
    "pitfalls": "pitfalls?case=3",
    "start here": "start_here?step=walker",
    "metropolis": f"metropolis?{_FULL}&target=mixture",
    "hard targets, HMC": "hard_targets",
    "hard targets, NUTS": "hard_targets?target=funnel&sampler=nuts&chains=4&iterations=2000",
    "hard targets, ensemble": f"hard_targets?{_FULL}&sampler=ensemble",
    "hard targets, adaptive": f"hard_targets?{_FULL}&sampler=adaptive",
    "hard targets, tempering": "hard_targets?target=modes&sampler=tempering&iterations=20000",
    "your model": f"your_model?{_FULL}&example=hierarchical",
}
