import numpy as np
from scipy import stats

from tests.pages.claims import Above, Below, Experiment, Near


def ridge(says, experiment):
    now = experiment.outcome
    steps, by_gibbs = now.recipe.updates["theta"].steps, now.model.exact.gibbs_efficiency * now.kept
    says("At ρ = {0.99}, the {900} draws", now.model.rho, now.kept)
    says("worth about {9} independent", by_gibbs)
    says("in {22} leapfrog", steps)
    says("it rattles across the ridge", holds=now.matches_exact("difference"))
    says("worth over {500}", Above(experiment.ess_in_the_verdict))
    says(
        "more than {4} times as much", Above(experiment.ess_in_the_verdict / steps / (by_gibbs / 2))
    )


def neck(says, experiment):
    now = experiment.outcome
    says("has {5%} of its mass below y = −4.9", stats.norm.cdf(-4.9 / 3))
    says("this run under {1%}", Below(np.mean(now.draws("y") < -4.9)))
    says("have diverged", holds="moves diverged" in experiment.visit.verdict_words)


def round_trip(says, experiment):
    now, quarter = experiment.outcome, experiment.changed(steps=8).outcome
    update = now.recipe.updates["theta"]
    says("{31} steps of {0.2}", update.steps, update.step)
    says("nearly every one is accepted", holds=now.run.acceptance["theta"] > 0.97)
    says("above {0.95}", Above(now.acf("theta1")))
    says("length 2π, and this one has length {6.2}", update.steps * update.step)
    says(
        "With 8 steps, a quarter of an orbit, that correlation is about {0}",
        Near(quarter.acf("theta1"), 0.12),
    )


def discs(says, experiment):
    says("Never.", holds=(experiment.outcome.run.values("x") > 0).all())
    walk = Experiment("hard_targets", "target=discs&sampler=walk&scale=2").outcome
    says(
        "a proposal scale of 2. It can move diagonally, and visits both",
        holds=0.2 < np.mean(walk.draws("x") > 0) < 0.8,
    )


def learning(says, experiment):
    moves = experiment.outcome.record("theta").moves
    steps = (moves.proposal - moves.current)[-1000:, 0]
    says("grow along the ridge", holds=np.corrcoef(steps.T)[0, 1] > 0.98)
    says("worth over {500}", Above(experiment.ess_in_the_verdict))
    banana = Experiment("hard_targets", "target=banana&sampler=adaptive")
    says("worth under {200}", Below(banana.ess_in_the_verdict))


def walkers(says, experiment):
    says("worth over {400}", Above(experiment.ess_in_the_verdict))
    ring = Experiment("hard_targets", "target=ring&sampler=ensemble")
    says("worth under {100}", Below(ring.ess_in_the_verdict))
    moves = ring.outcome.record("xy").moves
    is_long = np.linalg.norm(moves.proposal - moves.current, axis=-1) > 1
    says("most long moves are rejected", holds=moves.accepted[is_long].mean() < 0.2)
    says("there is no R-hat", holds="no R-hat" in experiment.visit.verdict_words)


def far_modes(says, experiment):
    now, several = experiment.outcome, experiment.changed(chains=4).outcome
    says("No. The slope", holds=(now.draws("x") + now.draws("y") > 0).all())
    says("Nothing has diverged", holds=now.run.divergences == {"xy": 0})
    says(
        "only the exact answer shows",
        holds="fools the diagnostics" in experiment.visit.verdict_words,
    )
    says("Chains to 4. They start in both modes", holds=several.run.initial["x"].min() < 0)
    says("is 1 when they agree, rises above {1.3}", Above(several.summary("x").rhat))


def tempering(says, experiment):
    now = experiment.outcome
    says("runs {7} copies", now.recipe.updates["xy"].copies)
    says("to the power 1/T", holds="g^{1/T}" in experiment.visit.open_tab("The maths").text)
    says("at T = {1}, gives draws", now.recipe.updates["xy"].temperatures[0])
    says("Each mode gets about {50%}", Near(np.mean(now.draws("x") > 0), 0.08))
    says("The price is {7} evaluations", now.record("xy").moves.counts().evaluations.mean())

    def warning(**ladder):
        return " ".join(
            experiment.changed(separation=30, iterations=600, **ladder).outcome.run.cautions
        )

    says("separation to 30. Even T = 64 does not", holds="too short: even at T = 64" in warning())
    says("Hottest T to 5000, and the points cross again", holds=not warning(hottest=5000))
    says("With only 2 copies they hardly ever", holds="a gap" in warning(hottest=5000, copies=2))


def question(says, experiment):
    now, longer = experiment.outcome, experiment.changed(scale=3).outcome
    says("it takes long to travel", holds="Do not trust" in experiment.visit.verdict_words)
    says("mostly land off the banana", holds=longer.run.acceptance["xy"] < 0.2)
    says("y stays close to x²", holds=np.std(now.draws("y") - now.draws("x") ** 2) < 0.6)


def slope(says, experiment):
    now, walk = experiment.outcome, experiment.changed(sampler="walk").outcome
    jumps = [np.abs(np.diff(one.draws("x"))).mean() for one in (now, walk)]
    says("ends far from where it began", holds=jumps[0] > 3 * jumps[1])


def one_move(says, experiment):
    now = experiment.outcome
    says("usually close to {1}", Near(np.median(now.record("xy").moves.probability), 0.02))
    says("more than {85%} are accepted", Above(now.run.acceptance["xy"]))
