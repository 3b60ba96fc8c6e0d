import numpy as np
from scipy import stats

from tests.pages.claims import Above, Near


def _lag_one(outcome, error):
    model = outcome.model
    return model.n / (model.n + model.alpha + model.beta), Near(outcome.acf("y"), error)


def marginal(says, experiment):
    now = experiment.outcome
    n, draws = now.model.n, now.draws("x")
    exact = stats.betabinom(n, now.model.alpha, now.model.beta)
    says("n = {20}", n)
    says("its sd is {4.1}", (exact.std(), Near(draws.std(), 0.4)))
    says("mean of {6.7} has {2.1}", exact.mean(), stats.binom(n, exact.mean() / n).std())
    says("The bars meet the dots", holds=experiment.plotted == "x" and now.matches_exact("x"))


def more_trials(says, experiment):
    now, before = experiment.outcome, experiment.changed(n=20).outcome

    def worth(outcome, error):
        lag_one = _lag_one(outcome, 0)[0]
        return outcome.kept * (1 - lag_one) / (1 + lag_one), Near(outcome.ess("y"), error)

    says("from {20} to {200}", before.model.n, now.model.n)
    says("the distribution of y has not changed", holds=now.exact("y") == before.exact("y"))
    says("a narrow ridge", holds=now.correlation("x", "y") > 0.95)
    says("goes from {0.77} to {0.97}", _lag_one(before, 0.07), _lag_one(now, 0.03))
    says("the {1,800} draws are now worth {27}", now.kept, worth(now, 45))
    says("down from {235}", worth(before, 120))


def strong_prior(says, experiment):
    now = experiment.outcome
    model = now.model
    says("n = {20}, and make α = {200} and β = {400}", model.n, model.alpha, model.beta)
    says("the ridge is gone", holds=now.correlation("x", "y") < 0.3)
    says("n/(n + α + β) = {0.03}", _lag_one(now, 0.09))


def two_corners(says, experiment):
    now = experiment.outcome
    model, draws = now.model, now.draws("y")
    says("α = β = {0.1}", (model.alpha, model.beta))
    says("nearly always close to 0 or to 1", holds=2 * stats.beta(0.1, 0.1).cdf(0.1) > 0.8)
    says("Will {4} chains", len(draws))
    says("rests at one end for long stretches", holds=np.mean(np.diff(draws > 0.5)) < 0.05)
    says("each end half of the time", holds=np.isclose(now.exact("y"), 0.5, atol=0.01))
    says("is 1 when they agree. Here it is above the aim of {1.01}", Above(now.summary("y").rhat))
    says("says not to trust the run", holds="Do not trust" in experiment.visit.verdict_words)
