"""What the player draws for a move is what the sampler did, with the right densities."""

import numpy as np
import pytest
from scipy import special, stats

from gibbs_lab.scenes.moves.parts.ragged import Events
from gibbs_lab.scenes.plane import plane_scene
from samplers import (
    AdaptiveWalk,
    BetaBinomial,
    BivariateNormal,
    Exponential,
    HierarchicalBinomial,
    HierarchicalNormal,
    NormalMixture,
    NormalModel,
    RandomWalk,
    Rejection,
    Slice,
    Stretch,
    sample,
)
from tests.scenes.reading import curve, items, marks, sent

ROWS = range(1, 40, 3)


def assert_follows(mark, row, density):
    at, heights = curve(mark, row)
    expected = density(at)
    assert np.abs(heights - expected / expected.max()).max() < 0.03
    assert (heights > 0.05).sum() >= 5, "the curve should fill its interval"


def test_gibbs_shows_the_normal_conditional_along_its_axis():
    run = sample(BivariateNormal(0.7), 40)
    (mark,) = marks(sent(plane_scene, run, 0, "theta1", "theta2"), 1, "curve", "conditional")
    assert mark["axis"] == "y"
    for row in ROWS:
        assert_follows(mark, row, stats.norm(0.7 * run.draws["theta1"][0, row], 0.51**0.5).pdf)


def test_beta_binomial_shows_bars_for_x_and_a_curve_for_y():
    run = sample(BetaBinomial(), 40)
    scene = sent(plane_scene, run, 0, "x", "y")
    (bars,), (beta,) = (
        marks(scene, 0, "bars", "conditional"),
        marks(scene, 1, "curve", "conditional"),
    )
    x, y = run.draws["x"][0], run.draws["y"][0]
    for row in ROWS:
        assert_follows(beta, row, stats.beta(x[row] + 2, 24 - x[row]).pdf)
        at, heights = curve(bars, row)
        mass = stats.binom(20, y[row - 1]).pmf(at.round())
        assert mass.sum() > 0.999
        assert np.abs(heights - mass / mass.max()).max() < 0.03


def test_a_metropolis_curve_on_a_log_axis_is_the_density_in_the_ratio():
    run = sample(HierarchicalBinomial(), 40)
    scene = sent(plane_scene, run, 0, "alpha", "beta")
    (mark,) = marks(scene, 1, "curve", "conditional")
    for row in ROWS:
        logs, beta = np.log(run.draws["theta"][0, row]).sum(), run.draws["beta"][0, row - 1]

        def density(at, logs=logs, beta=beta):
            alpha = 10**at
            log_g = alpha * logs - 71 * special.betaln(alpha, beta) - 2.5 * np.log(alpha + beta)
            return np.exp(log_g - log_g.max())

        assert_follows(mark, row, density)


def test_rejected_proposals_are_marked_where_they_fell():
    run = sample(BivariateNormal(), 200, updates={"theta2": RandomWalk(2)})
    (mark,) = marks(sent(plane_scene, run, 0, "theta1", "theta2"), 1, "dot", "rejected")
    stayed = np.diff(run.draws["theta2"][0], prepend=3) == 0
    assert 0 < stayed.sum() < 200
    assert np.array_equal(mark["when"], stayed)
    assert np.allclose(mark["at"], run.records[1].moves.proposal[:, 0], rtol=1e-6)


def test_rejection_shows_every_failed_try_and_a_target_under_its_envelope():
    run = sample(HierarchicalNormal(), 60, chains=3, updates={"tau": Rejection()})
    scene, record = sent(plane_scene, run, 0, "tau", "sigma"), run.records[2]
    (crosses,) = marks(scene, 2, "dot", "rejected")
    (target,), (envelope,) = (marks(scene, 2, "curve", s) for s in ("conditional", "proposal"))
    assert len(crosses["at"]) > 10
    for row, first in enumerate(record.try_offsets[:-1]):
        failed = record.moves.tries[first : first + record.moves.proposed[row, 0] - 1, 0, 0]
        assert np.allclose(10 ** items(crosses, row), failed, rtol=1e-5)
        (at, below), (_, above) = curve(target, row), curve(envelope, row)
        assert np.abs(below - above / (1 + (10**at / 5) ** 2)).max() < 0.03


def test_an_exact_slice_runs_to_the_curve():
    run = sample(Exponential(), 40)
    (span,) = marks(sent(plane_scene, run, 0, "theta", "u"), 1, "span", "conditional")
    assert np.allclose(np.exp(-span["to"]), run.values("u")[0], rtol=1e-5)


@pytest.mark.parametrize("method", ["stepping_out", "doubling"])
def test_brackets_grow_out_of_the_slice_then_shrink_to_each_miss(method):
    model, width = NormalMixture(2), 0.7
    run = sample(model, 150, chains=3, updates={"theta": Slice(width, method)})
    scene = sent(plane_scene, run, 0, "theta", "u")
    (brackets,), (misses,) = marks(scene, 1, "span", "proposal"), marks(scene, 1, "dot", "rejected")
    theta, height = np.append(2, run.draws["theta"][0]), run.values("u")[0]
    assert len(misses["at"]) > 10
    for row in range(150):
        left, right, missed = items(brackets, row), items(brackets, row, "to"), items(misses, row)
        grown = len(left) - len(missed)
        steps = np.arange(grown)
        widths = width * (2.0**steps if method == "doubling" else 1 + steps)
        assert np.allclose((right - left)[:grown], widths, rtol=1e-4)
        assert ((left <= theta[row]) & (theta[row] <= right)).all()
        assert left[-1] <= theta[row + 1] <= right[-1]
        if not run.records[1].moves.capped[row, 0]:
            ends = np.array([left[grown - 1], right[grown - 1]], float)
            assert (np.exp(model.log_f(ends)) < height[row]).all()
        assert np.allclose(np.where(missed < theta[row], left[grown:], right[grown:]), missed)
        assert np.array_equal(items(brackets, row, "stage")[grown:], items(misses, row, "stage"))


@pytest.mark.parametrize("log_scale", [False, True])
def test_a_slice_is_drawn_at_its_height_under_the_curve(log_scale):
    run = sample(BetaBinomial(), 40, updates={"y": Slice(0.3, log_scale=log_scale)})
    (stem,) = marks(sent(plane_scene, run, 0, "x", "y"), 1, "stem", "conditional")
    grid = np.linspace(0, 1, 2001)
    for row in ROWS:
        x, before = run.draws["x"][0, row], run.draws["y"][0, row - 1]
        density = stats.beta(x + 2 + log_scale, 24 - x).pdf
        height = density(before) * np.exp(run.records[1].moves.log_drop[row, 0])
        assert stem["lift"][row] == pytest.approx(height / density(grid).max(), abs=0.03)


def test_absurdly_many_events_keep_the_last_of_each_move():
    events = Events.of(np.full(20_000, 499))
    assert len(events.move) <= 200_000
    assert (events.rank[events.offsets[1:] - 1] == 498).all()


def test_the_conditional_of_an_sd_has_points_enough_for_its_peak():
    model = NormalModel([1.0, -0.5, 0.3, 2.0, 0.1])
    run = sample(model, 40)
    (mark,) = marks(sent(plane_scene, run, 0, "mu", "sigma"), 1, "curve", "conditional")
    for row in ROWS:
        variance = stats.invgamma(
            3, scale=(1 + np.sum((model.y - run.draws["mu"][0, row]) ** 2)) / 2
        )
        assert_follows(mark, row, lambda sd, variance=variance: variance.pdf(sd**2) * sd)
        assert (curve(mark, row)[1] > 0.5).sum() >= 10


def test_the_adaptive_walks_ellipse_holds_the_share_of_proposals_that_two_sds_should():
    run = sample(BivariateNormal(0.99, blocked=True), 500, updates={"theta": AdaptiveWalk()})
    (mark,) = marks(sent(plane_scene, run, 0, "theta1", "theta2"), 0, "outline", "proposal")
    moves = run.records[0].moves.of_chain(0)
    steps = (moves.proposal - moves.current)[..., None]
    wide, slant, tall = mark["outline"]["stretch"]
    standard = np.linalg.solve(np.array([wide, 0 * wide, slant, tall]).T.reshape(-1, 2, 2), steps)
    inside = np.linalg.norm(standard, axis=1) < mark["outline"]["x"].max()
    assert abs(inside.mean() - stats.chi2(2).cdf(4)) < 0.05


def test_a_stretch_marks_the_partner_where_that_walker_stood():
    run = sample(BivariateNormal(blocked=True), 40, 6, updates={"theta": Stretch()})
    (mark,) = marks(sent(plane_scene, run, 0, "theta1", "theta2"), 0, "dot", "exact")
    partners, rows = run.records[0].moves.partner[1:, 0], np.arange(39)
    assert np.allclose(mark["at"][1:], run.draws["theta1"][partners, rows], atol=1e-5)
    assert np.allclose(mark["cross"][1:], run.draws["theta2"][partners, rows], atol=1e-5)
