import numpy as np

from tests.pages.claims import Above, Below, Near


def dawkins(says, experiment):
    now = experiment.outcome
    says("in {24} games", len(now.model.y))
    says("well over a third", holds=min(now.run.acceptance.values()) > 0.4)
    says("its {4} chains", now.run.chains)
    says(
        "The middle 80% of the exact posterior runs from {7} to about {900}",
        now.exact("total", 0.1),
        Near(now.exact("total", 0.9), 10),
    )
    says("misses the long right tail", holds=np.mean(now.draws("total") > 900) < 0.01)
    says("steps of size {1}", tuple(update.scale for update in now.recipe.updates.values()))
    says("is 1 when they agree. Here it is above {1.1}", Above(now.summary("total").rhat))
    says("The {3,600} draws are worth fewer than {40}", now.kept, Below(now.ess("total")))


def log_scale(says, experiment):
    now = experiment.outcome
    says("on the log scale", holds=all(update.log_scale for update in now.recipe.updates.values()))
    says("is still below {100}", Below(now.ess("total")))
    # A slice update of a conditional with one mode is about as good as an exact draw.
    sliced = experiment.changed(alpha_update="log_slice", beta_update="log_slice", iterations=400)
    says(
        "Even exact draws from those conditionals would creep",
        holds=sliced.outcome.ess("total") < 60,
    )


def collapsed(says, experiment):
    now = experiment.outcome
    says("its {3,600} draws", now.kept)
    says("Roughly {1,000}", Near(experiment.ess_in_the_verdict, 500))
    says("the histogram fills the exact curve", holds=now.matches_exact("total"))
    says("The median of α + β is {34}", now.median("total", 7))
    high = now.draws("total") > 900
    says(
        "{10%} of the posterior lies above about {900}",
        Near(high.mean(), 0.035),
        Near(now.exact("total", 0.9), 10),
    )
    rates = now.run.draws["theta"][:, now.recipe.burn_in :][high]
    says("nearly the same rate", holds=rates.std(axis=1).mean() < 0.02)


def best_batter(says, experiment):
    now = experiment.outcome
    hits, at_bats = np.array(now.model.y), np.array(now.model.n)
    raw, pooled = hits / at_bats, hits.sum() / at_bats.sum()
    says("The best of {18} players hit {0.400} in his first {45}", len(raw), raw[0], at_bats[0])
    says("together hit {0.265}", pooled)
    says(
        "its median is {0.29}", now.median("theta[1]", 0.01), holds=experiment.plotted == "theta[1]"
    )
    says("the last on the right", holds=raw.argmax() == 0)
    says("lies above the bar", holds=raw[0] > np.quantile(now.draws("theta[1]"), 0.95))
    luck = np.sqrt(pooled * (1 - pooled) / at_bats[0])
    says("have sd {0.07}, and luck alone would give {0.07}", raw.std(ddof=1), luck)
