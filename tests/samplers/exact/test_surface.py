import numpy as np
import pytest

from samplers import BivariateNormal, NormalModel
from samplers.exact.surface import normal_ellipse
from tests.samplers.support.brute_force import exact_draws


@pytest.mark.parametrize("probability", [0.5, 0.8, 0.95])
def test_a_normal_contour_lies_at_one_minus_its_probability(probability):
    surface = BivariateNormal(0.9).exact.joint("theta1", "theta2")
    level = surface.level(probability) / surface.density.max()
    assert level == pytest.approx(1 - probability, abs=0.01)


def test_a_contour_holds_its_share_of_a_posterior():
    model = NormalModel()
    surface, draws = model.exact.joint("sigma", "mu"), exact_draws(model, 5000)
    rows = np.abs(surface.x[:, 0] - draws["sigma"][:, None]).argmin(axis=1)
    columns = np.abs(surface.y[0] - draws["mu"][:, None]).argmin(axis=1)
    inside = surface.density[rows, columns] > surface.level(0.8)
    assert inside.mean() == pytest.approx(0.8, abs=5 * np.sqrt(0.8 * 0.2 / 5000))


def test_an_ellipse_is_at_the_chi_squared_distance():
    mean, covariance = np.array([1, -2]), np.array([[2, 0.9], [0.9, 1]])
    gaps = normal_ellipse(mean, covariance, 0.95) - mean
    assert (gaps @ np.linalg.inv(covariance) * gaps).sum(axis=1) == pytest.approx(5.991465)
