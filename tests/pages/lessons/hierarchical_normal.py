from collections import Counter

import numpy as np

from tests.pages.claims import Above, Below, Near


def shrinkage(says, experiment):
    now = experiment.outcome
    sizes = list(Counter(now.model.group).values())
    says(
        "Group 1 has one observation, group 2 has two, and so on up to group 12",
        holds=sizes == [*range(1, 13)],
    )
    means = now.run.draws["mu"][:, now.recipe.burn_in :]
    raw, centre = now.model.raw_estimates(), now.draws("eta").mean()
    pull = (raw - means.mean(axis=(0, 1))) / (raw - centre)
    says("The small ones", holds=np.median(pull[:4]) > np.median(pull[-4:]))
    says("Group {1}, on the far left", raw.argmin() + 1, holds=pull[0] > 0.4)
    says("Group {10}, on the far right", raw.argmax() + 1, holds=pull[9] < 0.2)
    tau, sigma = experiment.setting("true_tau"), experiment.setting("true_sigma")
    says("the true τ = {1} and σ = {2}", tau, sigma)
    weights = (n / (n + sigma**2 / tau**2) for n in (sizes[0], sizes[-1]))
    says("is {0.2} for a single observation and {0.75} for twelve", *weights)


def prior_of_tau(says, experiment):
    now = experiment.outcome
    before = experiment.changed(tau_prior="half_cauchy", sigma_prior="half_cauchy").outcome
    says("{24} observations in {4} groups", len(now.model.y), len(set(now.model.group)))
    says("falls from {3.9} to {2.7}", before.median("tau", 0.3), now.median("tau", 0.15))
    says("goes from {2.5} to {2.3}", before.median("sigma", 0.1), now.median("sigma", 0.1))


def rejection(says, experiment):
    now, before = experiment.outcome, experiment.changed(prior_tau_scale=5).outcome
    says("scale from {5} to {1}", before.model.tau_prior.scale, now.model.tau_prior.scale)
    says(
        "from about {50%} to about {6%}",
        Near(before.run.acceptance["tau"], 0.06),
        Near(now.run.acceptance["tau"], 0.02),
    )
    says("the trace has no flat stretches", holds=now.repeats("tau") < 0.02)


def funnel(says, experiment):
    now = experiment.outcome
    says("These {40} groups", len(set(now.model.group)))
    says("with τ = {0}", experiment.setting("true_tau"))
    small = now.draws("tau") < now.exact("tau", 0.25)
    says("long stays near zero", holds=small[:, 1:][small[:, :-1]].mean() > 0.8)
    says("The {3,600} draws of τ are worth fewer than {100}", now.kept, Below(now.ess("tau")))
    cured = experiment.changed(sampler="collapsed")
    (offered,) = experiment.visit.press("Use the collapsed sampler").recipes
    says("Press Use the collapsed sampler", holds=offered.key == cured.outcome.recipe.key)
    says("its ESS is over {1,000}", Above(cured.ess_in_the_verdict))


def forms(says, experiment):
    def ess(form, factor):
        return experiment.changed(sampler=form, se_factor=factor).outcome.ess("tau")

    says("a tenth of their size", holds=experiment.outcome.model.se[0] == 1.5)
    says("fewer than {150}", Below(ess("non_centred", 0.1)))
    says("they are worth over {1,000}", Above(ess("centred", 0.1)))
    says("back to 1, and the order turns round", holds=ess("non_centred", 1) > ess("centred", 1))
    says("ESS below {300}", Below(ess("centred", 1)))
    says("one has over {1,000}", Above(ess("non_centred", 1)))
