"""The exact answers of `HierarchicalBinomial`."""

from typing import TYPE_CHECKING

from scipy.special import expit, log_expit

from samplers.exact.answers import GridAnswers
from samplers.exact.grid import Grid
from samplers.exact.posterior import GridPosterior
from samplers.support.arrays import Array
from samplers.support.scales import LOG, LOGIT, shapes_from_logs
from samplers.variables import split_key

if TYPE_CHECKING:
    from samplers.models.hierarchical_binomial import HierarchicalBinomial  # noqa: F401


class HierarchicalBinomialAnswers(GridAnswers["HierarchicalBinomial"]):
    def integrate(self) -> GridPosterior:
        def describe(log_odds: Array, log_total: Array) -> dict[str, Array]:
            alpha, beta = shapes_from_logs(log_odds, log_total)
            return {"alpha": alpha, "beta": beta, "total": alpha + beta, "mean": expit(log_odds)}

        grid = Grid.fit(self.model.log_marginal, [self.model.pooled_log_odds, 2.0], describe)
        by_total = grid.transposed()
        views = {
            "mean": (grid, LOGIT),
            "total": (by_total, LOG),
            "alpha": (by_total.sheared(log_expit), LOG),
            "beta": (by_total.sheared(lambda log_odds: log_expit(-log_odds)), LOG),
        }
        return GridPosterior(
            views, lambda key, at: self.model.theta_given_rest(at, split_key(key)[1]), LOGIT
        )
