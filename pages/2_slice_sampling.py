"""Slice sampling

Pick a height under the curve, and a point on the slice at that height: in time, the points fill the
area evenly.
"""

from functools import partial

from gibbs_lab.controls import sampler
from gibbs_lab.frame.page import Page
from gibbs_lab.running.recipe import build_model
from gibbs_lab.scenes.plane import plane_scene
from samplers import Exponential, Normal, NormalMixture, NormalProduct, TruncatedNormal
from samplers.models.slice_targets import SliceTarget

MATHS = r"""
If $(\theta, u)$ is uniform on the area under a curve $f$, then $\theta$ has density proportional to
$f$. A slice sampler is the Gibbs sampler for that pair:

$$
u \mid \theta \sim U\big(0,\, f(\theta)\big), \qquad
\theta \mid u \sim U\{\theta : f(\theta) > u\}
$$

- **Exp(1):** $f = e^{-\theta}$ for $\theta \ge 0$. The slice is $(0,\, -\log u)$.
- **N(0, 1):** $f = e^{-\theta^2/2}$. The slice is $\pm\sqrt{-2\log u}$.
- **Truncated normal:** $f = e^{-(\theta-\mu)^2/2\sigma^2}$ for $\theta \ge L$. The slice is
  $(\max\{L,\, \mu-r\},\; \mu+r)$, where $r = \sigma\sqrt{-2\log u}$. When $L$ is over 3 sds
  above $\mu$, the page rescales $f$ and $u$ so that $f(L) = 1$.
- **Two modes:** $f = e^{-(\theta+d)^2/2} + e^{-(\theta-d)^2/2}$. The slice is one interval or two,
  with no closed form.
- **Product:** a prior $f_1 = e^{-\theta^2/2}$ times a likelihood $f_2 = e^{-(\theta-y)^2/2}$, with
  a height under each. $\theta$ is uniform where $f_1 > u_1$ and $f_2 > u_2$.

**When the slice is not known** (Neal 2003), place a bracket of width $w$ at random around the
current point. Widen it, by steps of $w$ or by doubling, until both ends are outside the slice
or it reaches a cap on its growth. Then try points in it, moving an end in to each miss, until one
lies in the slice. Doubling also tests that the same bracket could have been found from the new
point.
"""
TARGETS = {
    "exponential": "Exp(1)",
    "normal": "N(0, 1)",
    "truncated": "Truncated normal",
    "mixture": "Two modes",
    "product": "Product: prior × likelihood",
}
DENSITIES = {
    "exponential": "f(θ) = exp(−θ), for θ ≥ 0",
    "normal": "f(θ) = exp(−θ²/2)",
    "truncated": "f(θ) ∝ exp(−(θ − μ)²/2σ²), for θ ≥ L",
    "mixture": "f(θ) = exp(−(θ + d)²/2) + exp(−(θ − d)²/2)",
    "product": "θ ~ N(0, 1);  y ~ N(θ, 1)",
}

with Page(__file__) as page:
    controls = page.controls
    with page.sidebar:
        target = controls.choice("target", "Target", TARGETS, forget=("start_",))
        model: SliceTarget
        if target == "truncated":
            with controls.grid(3):
                mu = controls.number("mu", "Mean μ", 1, -1000, 1000)
                sigma = controls.number("sigma", "Sd σ", 1, 0.001, 1000)
                lower = controls.number("lower", "Lower end L", 1.2, -1000, 1000)
            model = build_model(TruncatedNormal, mu, sigma, lower)
        elif target == "mixture":
            help = "The modes are near −d and d."
            d = controls.number("separation", "Separation d", 2, 0, 50, step=0.5, help=help)
            model = build_model(NormalMixture, d)
        elif target == "product":
            page.watch_for = (
                "Pick a height under each factor, and a point where the slices overlap."
            )
            model = build_model(
                NormalProduct, controls.number("y", "Observation y", 1, -10, 10, step=0.5)
            )
        else:
            model = build_model(Exponential if target == "exponential" else Normal)

        updates = {}
        if target != "product":
            kinds = ["slice"] if target == "mixture" else ["exact", "slice"]
            updates = sampler.update(
                controls, "theta", "θ", kinds, size=2 if target == "mixture" else 1
            )
        order = sampler.scan(controls, model)
        # Far in a tail the start is only just above the lower end, and needs more digits.
        precision = min(sigma, model.start - lower) if target == "truncated" else 1
        default = sampler.tidy(float(model.start), precision)
        start = sampler.start_at(controls, model, "theta", default, 2.5, within=(-1e6, 1e6))
        recipe = sampler.run(controls, model, start, updates, order)

    page.model_line = DENSITIES[target]
    page.teach(recipe, partial(plane_scene, x="theta", y=model.heights[0]), MATHS)
