import numpy as np
import pytest
from scipy import stats

from samplers import HalfCauchy, HierarchicalNormal, InverseGamma, sample, summary
from tests.samplers.support import awkward
from tests.samplers.support.checks import LIMIT, Reference, last_draws


def test_the_collapsed_density_is_that_of_one_multivariate_normal():
    model = HierarchicalNormal(tau_prior=HalfCauchy(3), sigma_prior=InverseGamma(2, 5))
    same_group = np.equal.outer(model.group, model.group)
    gaps = []
    for tau, sigma in [(0.1, 4), (3, 2), (20, 1.5)]:
        # A very wide normal prior on η stands in for the flat one.
        covariance = 1e8 + tau**2 * same_group + sigma**2 * np.eye(24)
        centred = model.y - 64
        log_likelihood = -np.linalg.slogdet(covariance)[1] - centred @ np.linalg.solve(
            covariance, centred
        )
        log_prior = stats.halfcauchy.logpdf(tau, scale=3)
        log_prior += stats.invgamma.logpdf(sigma**2, 2, scale=5) + np.log(sigma)
        gaps.append(
            model.log_marginal(np.array(tau), np.array(sigma)) - log_likelihood / 2 - log_prior
        )
    assert np.ptp(gaps) < 1e-4


def test_only_the_collapsed_sampler_escapes_from_tau_near_0():
    def tau_after(collapsed):
        run = sample(
            HierarchicalNormal(collapsed=collapsed), 15, 100, start={"tau": 1e-6}, spread=False
        )
        return np.median(last_draws(run)["tau"])

    assert tau_after(collapsed=False) < 0.01
    assert tau_after(collapsed=True) > 2.5


@pytest.mark.parametrize(
    "name", ["2 normal groups", "8 single observations", "equal groups, vague"]
)
def test_the_collapsed_sampler_on_awkward_data(name):
    plain = awkward.MODELS[name]()
    plain.collapsed = True
    assert Reference(plain).error(last_draws(sample(plain, 25, 1000))) < LIMIT


def test_groups_keep_their_order_of_first_appearance():
    model = HierarchicalNormal([50, 0, 51, 1, 0.5], ["b", "a", "b", "a", "a"])
    assert summary(sample(model, 200))["mu"].quantiles[0.5] == pytest.approx([50.5, 0.5], abs=0.5)


def test_identical_replicates_are_improper_under_a_half_cauchy_only():
    y, group = [0.1, 0.1, 0.1, 2, 2], list("AAABB")
    with pytest.raises(ValueError, match="improper"):
        HierarchicalNormal(y, group)
    assert (
        sample(HierarchicalNormal(y, group, sigma_prior=InverseGamma()), 50).draws["sigma"].min()
        > 0.1
    )


def test_one_observation_in_every_group_is_a_warning():
    with pytest.warns(UserWarning, match="only σ² \\+ τ²"):
        model = HierarchicalNormal([1, 2, 4], list("ABC"))
    assert len(model.cautions) == 1
    assert HierarchicalNormal().cautions == ()
