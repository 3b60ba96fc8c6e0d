"""The histogram of the Answers tab, with its interval and perhaps the prior."""

from dataclasses import replace

import numpy as np

from gibbs_lab.scenes.parts import figures
from gibbs_lab.scenes.parts.figures import still
from gibbs_lab.scenes.schema import AnswerChart, FigureSpec, Key
from gibbs_lab.scenes.series import CURVE_CELLS, bins_of, edges_of, histogram
from samplers.diagnostics.estimates import at_shares
from samplers.diagnostics.report import Report
from samplers.exact.marginal import Marginal
from samplers.run import Run
from samplers.support.arrays import Array
from samplers.variables import Quantity

_SAMPLE_SHARES = (np.arange(1000) + 0.5) / 1000
# The axis grows to hold the prior, but to no more than this many times its length.
_MOST_WIDENING = 6


def answer_chart(run: Run, burn_in: int, report: Report, shows_prior: bool) -> AnswerChart:
    model, key = run.model, report.question.key
    quantity, draws = model.quantity(key), run.values(key)[:, burn_in:]
    kept = figures.plotted(quantity, draws)
    edges = edges_of(model, key, [kept])
    figure = histogram(quantity, model.marginal(key), edges, [kept])
    figure.legend.insert(0, Key("bar", "chain0", "draws"))
    if shows_prior and (prior := model.exact.prior(key)):
        _add_prior(figure, quantity, prior, edges)
    add_interval(figure, quantity, report)
    heights = np.histogram(kept, edges)[0] / kept.size / np.diff(edges)
    sample = at_shares(np.sort(kept, None), _SAMPLE_SHARES)
    return AnswerChart(figure, bins_of(edges), heights, sample)


def add_interval(figure: FigureSpec, quantity: Quantity, report: Report) -> None:
    """Draw the report's interval as a bracket under a histogram's floor."""
    ends = figures.plotted(quantity, np.array([report.low.estimate, report.high.estimate]))
    tick = figure.y.range[1] / 70
    x, y = np.repeat(ends, 3), -tick * np.array([1.5, 4.5, 3, 3, 1.5, 4.5])
    figure.stills.append(still("line", "muted", np.nan_to_num(x), y))
    figure.legend.append(Key("line", "muted", f"{report.question.level_text} interval"))
    figure.y = replace(figure.y, range=(-6 * tick, figure.y.range[1]))


def _add_prior(figure: FigureSpec, quantity: Quantity, prior: Marginal, edges: Array) -> None:
    """Draw the prior. If the axis cannot hold it, its key says how much of it is in view."""
    bulk = figures.plotted(quantity, prior.quantile(np.array([0.005, 0.995])))
    low, high = figures.extent_of([bulk, edges])
    if not high - low < _MOST_WIDENING * np.ptp(edges):
        low, high = edges[0], edges[-1]
    figure.x = figures.quantity_axis(quantity, figures.padded((low, high), 0.01))
    if quantity.support.discrete:
        step = edges[1] - edges[0]
        fine = np.arange(edges[0] - step * ((edges[0] - low) // step), high + step / 2, step)
    else:
        fine = np.linspace(low, high, CURVE_CELLS + 1)
    below = prior.cdf(figures.plot_scale(quantity).back(fine))
    x, heights = figures.density_curve(below, fine)
    figure.stills.append(still("dashes", "exact", x, heights))
    # A pole of the prior may leave the plot, so that it does not flatten the rest.
    top = figure.y.range[1]
    figure.y = figures.axis(figure.y.title, (0, max(top, 1.15 * np.quantile(heights, 0.95))))
    seen = below[-1] - below[0]
    share = "under 1%" if seen < 0.01 else f"{seen:.0%}"
    name = "prior" if seen > 0.95 else f"prior ({share} of it is in view)"
    figure.legend.append(Key("dashes", "exact", name))
