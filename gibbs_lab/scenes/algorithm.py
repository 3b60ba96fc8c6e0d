"""The view that gives a run's sampler as a few lines. Each storyboard has its own steps."""

from gibbs_lab.scenes.moves import story_of
from gibbs_lab.scenes.schema import AlgorithmSpec, PanelSpec, PlaneSpec, Section, SeriesSpec, View
from samplers.blocks import Update
from samplers.run import Run

_SCANS = {
    "systematic": "In every iteration, update each of these in turn.",
    "random": "In every iteration, update one of these, picked at random.",
    "permutation": "In every iteration, update all of these, in a fresh random order.",
    "reversible": "In every iteration, go down this list and back up again.",
}


def _name_of(update: Update) -> str:
    return story_of(update).name + " on the log scale" * update.log_scale


def other_views(run: Run, plane: PanelSpec) -> list[View]:
    """The views that the run's updates have of their own, and then the algorithm."""
    assert isinstance(plane, PlaneSpec)
    own = [view for r in run.records for view in story_of(r.update).views(run, r, plane)]
    return [*own, algorithm_view(run, plane)]


def algorithm_view(run: Run, plane: PanelSpec) -> View:
    scanned = len(run.scan.probabilities)
    by_name: dict[object, list[int]] = {}
    for number, record in enumerate(run.records):
        alike = record.block.name, _name_of(record.update), number < scanned
        by_name.setdefault(alike, []).append(number)
    sections = [
        Section(_SCANS[run.scan.name] if scanned > 1 else "Every iteration makes one move.", [])
    ]
    for numbers in by_name.values():
        record = run.records[numbers[0]]
        if numbers[0] == scanned:
            sections.append(Section("Then draw the unknowns that those steps integrated out.", []))
        symbol = run.model.symbol_of(record.block)
        which = f"{symbol}, a part at a time," if len(numbers) > 1 else symbol
        sections.append(Section(f"{which} by {_name_of(record.update)}", numbers))
    if not all(story_of(record.update).is_direct_draw for record in run.records):
        meaning = "the full conditional" if len(run.records) > 1 else "the target"
        sections[0].title += f" Below, g is the height of {meaning}."
    panels = [AlgorithmSpec("algorithm", sections), plane, SeriesSpec("trace", "trace")]
    return View("algorithm", "Algorithm", "algorithm", panels)
