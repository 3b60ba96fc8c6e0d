import numpy as np
from scipy import stats

from gibbs_lab.controls.typed_model.examples import EXAMPLES
from samplers.bugs.reading.data import read_data
from tests.pages.claims import Above, Experiment, Near, Outcome


def reading(says, experiment):
    model = experiment.outcome.model
    (graph, *_) = experiment.visit.scene["views"][0]["panels"]
    block = [block.name for block in model.blocks()].index("b")
    ringed = {node["label"] for node in graph["nodes"] if block in node["blanketOf"]}
    says("the graph rings only a and r", holds=ringed == {"a", "r"})


def centring(says, experiment):
    now, raw = experiment.outcome, Experiment("your_model", "example=stopping").outcome
    says("at speed 0, the {3,600} draws", raw.kept)
    says("worth about {200} independent", Near(raw.ess("beta"), 40))
    says("Over {3,000}. Speed 0", Above(now.ess("beta")))
    says("correlation of {−0.95}", Near(raw.correlation("alpha", "beta"), 0.01))
    says("the cloud is round", holds=abs(now.correlation("alpha", "beta")) < 0.06)
    gap = now.draws("beta").mean() - raw.draws("beta").mean()
    says("posterior is the same", holds=abs(gap) < 4 * raw.summary("beta").mcse)


def together(says, experiment):
    now = experiment.outcome
    says("α is the height at speed 0 again", holds=now.model.code == EXAMPLES["stopping"].code)
    says("one block", holds=now.model.samplers["beta"] == "multivariate normal")
    says("Over {3,000}, as with", Above(now.ess("beta")))
    says("The ridge is still there", holds=now.correlation("alpha", "beta") < -0.93)
    visit = experiment.visit.enter("together", [])
    raw = Outcome(*visit.recipes, *visit.runs)
    says("the {3,600} draws of β were worth about {200}", raw.kept, Near(raw.ess("beta"), 40))
    says("read the verdict", holds="α and β are strongly correlated" in visit.verdict_words)
    assert now.ess("beta") > 10 * raw.ess("beta")


def labels(says, experiment):
    now, ordered = experiment.outcome, Experiment("your_model", "example=ordered").outcome
    means = [Near(ordered.draws(key).mean(), 0.15) for key in ("mu[1]", "mu[2]")]
    says("near {−1.5} and {1}", *means)
    says("Will {4} correct", now.recipe.chains)
    says("is above {1.2}", Above(now.summary("mu[1]").rhat))
    switches = np.diff(now.draws("mu[1]") > now.draws("mu[2]")).sum()
    says("only rarely switches", holds=0 < switches < 20)
    says("leaves one mode", holds=ordered.summary("mu[1]").rhat < 1.05)


def precision(says, experiment):
    now, code = experiment.outcome, EXAMPLES["sd_slip"].code
    says("dnorm(mu[i], sigma)", holds="dnorm(mu[i], sigma)" in code)
    says("Near {0.004}, which is 1/15²", (np.median(now.draws("sigma")), 1 / 15**2))
    says("its checks pass", holds="passes the checks" in experiment.visit.verdict_words)
    visit = experiment.visit.enter("code", code.replace("], sigma)", "], 1/sigma^2)"))
    mended = Near(np.median(Outcome(*visit.recipes, *visit.runs).draws("sigma")), 1)
    says("sd of about {15} feet", mended)
    says("1/sigma^2 and press Run. Then σ settles near {15}", mended, holds=not visit.notices)


def coin(says, experiment):
    now, code = experiment.outcome, EXAMPLES["coin"].code
    given = read_data(now.model.data, None).values
    says("y = {7} and n = {10}", given["y"], given["n"], holds=list(now.model.variables) == ["p"])
    visit = experiment.visit.enter("code", code.replace("dbeta(2, 2)", "dbeta(20, 20)"))
    firmer = Outcome(*visit.recipes, *visit.runs)
    says("dbeta(20, 20)", holds=firmer.exact("p") < now.exact("p"))
    chances = [
        (stats.beta(shape + 7, shape + 3).sf(0.5), Near(np.mean(one.draws("p") > 0.5), 0.025))
        for shape, one in ((2, now), (20, firmer))
    ]
    says("p > 0.5 falls from {0.87} to {0.72}", *chances)


def proportions(says, experiment):
    draws, given = (
        experiment.outcome.draws("difference"),
        read_data(EXAMPLES["proportions"].data, None).values,
    )
    (y1, y2), (n1, n2) = given["y"], given["n"]
    says("{18} of {30} patients recovered, and on another {12} of {30}", y1, n1, y2, n2)
    first, second = stats.beta(y1 + 1, n1 - y1 + 1), stats.beta(y2 + 1, n2 - y2 + 1)
    says(
        "is about {0.94}: that share of the draws has a difference above 0",
        (first.expect(second.cdf), Near(np.mean(draws > 0), 0.015)),
    )
    ends = (Near(end, 0.015) for end in np.quantile(draws, [0.025, 0.975]))
    says("95% interval runs from about {−0.05} to {0.42}", *ends)


def model(says, experiment):
    says("Each of ten pumps", holds=experiment.outcome.run.draws["r"].shape[-1] == 10)
    (graph, *_) = experiment.visit.scene["views"][0]["panels"]
    labels = [node["label"] for node in graph["nodes"]]
    arrows = {labels[parent] + labels[child] for parent, child in graph["arrows"]}
    says("An arrow leads from each name", holds=arrows == {"ar", "br", "ry", "ty"})
    says("The box is the loop", holds=len(graph["plates"]) == 1)


def one_move(says, experiment):
    model = experiment.outcome.model
    says(
        "r and b are conjugate", holds=model.samplers == {"r": "gamma", "a": "slice", "b": "gamma"}
    )
    says("The first move changes the rates", holds=model.blocks()[0].name == "r")
