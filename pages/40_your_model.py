"""Your model

Type a model in BUGS. Its graph, its full conditionals and its Gibbs sampler follow from the text.
"""

from functools import partial

from gibbs_lab.controls.typed_model import run, together
from gibbs_lab.controls.typed_model.dressing import marking_mistakes
from gibbs_lab.controls.typed_model.editor import editor
from gibbs_lab.controls.typed_model.examples import EXAMPLES
from gibbs_lab.frame.page import Page
from gibbs_lab.scenes.typed_model.scene import lone_unknown
from gibbs_lab.teaching import blocking
from samplers import BugsModel
from samplers.support.late_import import late_import

MATHS = r"""
One recipe lies behind every page of this app, and behind BUGS and JAGS.

1. **Write the joint density.** Each line with `~` is a factor: a node's density given its parents.
2. **Read off each full conditional.** Keep the factors that hold the node, which are its own and
   its children's:
   $p(\theta \mid \text{rest}) \propto p(\theta \mid \text{its parents})
   \prod_{\text{children } c} p(c \mid \text{its parents})$.
   So it depends only on its parents, its children and their other parents: its **Markov blanket**.
3. **Draw from it, if it has a name.** A normal, gamma, beta or Dirichlet prior keeps its form when
   the node enters its children in the right way. Each such claim is checked against the product
   before the run. A node with few possible values is drawn by trying them all.
4. **Take another step, if it has none.** Here that is a slice step, whose width is tuned in a short
   trial and then fixed.

Elements of an array that share no child move together, as one block. **Update together** makes a
block of any continuous unknowns. The **deviance** is
$-2 \log p(\text{data} \mid \text{unknowns})$.
"""


def show_conditionals(model: BugsModel) -> None:
    # Its algebra is large, and most visitors never open it.
    late_import("gibbs_lab.tabs.conditionals").show(model)


with Page(__file__) as page:
    controls = page.controls
    with page.sidebar:
        name, texts = editor(controls, page.inputs, not page.guide.is_open, page.at_end)
        example = EXAMPLES.get(name)
        page.watch_for = example.about if example else page.watch_for
        given = (text or None for text in (texts.data, texts.inits, texts.filled))
        build = partial(page.worker.model, BugsModel, texts.code, *given)
        with marking_mistakes(texts):
            model = together.first_model(controls, build)
        model = together.blocked(controls, model, build)
        scene = run.choose_scene(controls, model, *((example.x, example.y) if example else ()))
        recipe = run.recipe(controls, model)

    page.panel = "posterior" if lone_unknown(model) else "graph"
    cure = partial(blocking.cure, page.worker, recipe)
    page.teach(recipe, scene, MATHS, cure, {"Conditionals": partial(show_conditionals, model)})
