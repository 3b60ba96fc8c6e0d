"""What the app must know of an update, to show it and to speak of it."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from gibbs_lab.scenes.moves.parts.block_view import BlockView
from gibbs_lab.scenes.schema import Beat, Meter, PlaneSpec, Storyboard, View
from samplers.blocks import Update
from samplers.record import BlockRecord
from samplers.run import Run

AnyUpdate = TypeVar("AnyUpdate", bound=Update)

_STORIES: dict[type[Update], type["Story[Any]"]] = {}


class Story(ABC, Generic[AnyUpdate]):
    """The storyboard and words of one update: `class SliceStory(Story[Slice], of=Slice)`."""

    # Whether every move is a draw from a full conditional, with nothing to test or to search for.
    is_direct_draw: ClassVar[bool] = False

    def __init_subclass__(cls, of: type[Update] | None = None) -> None:
        super().__init_subclass__()
        if of:
            _STORIES[of] = cls

    def __init__(self, update: AnyUpdate) -> None:
        self.update = update

    @property
    @abstractmethod
    def name(self) -> str:
        """What the Algorithm view calls it, after "θ by": "a slice step"."""

    @property
    @abstractmethod
    def description(self) -> str:
        """What it does, in Markdown, for The maths. It follows "θ:", and g is the conditional."""

    @abstractmethod
    def storyboard(self, view: BlockView) -> Storyboard:
        """The stages, sentences and marks of all of one block's moves."""

    def meters(self, record: BlockRecord, beat: Beat) -> list[Meter]:
        """Its own running readings, which follow the acceptance rate."""
        return []

    def views(self, run: Run, record: BlockRecord, plane: PlaneSpec) -> list[View]:
        """Its own ways to look at a run, beside the path in the `plane`."""
        return []


def story_of(update: Update) -> Story[Any]:
    """The story of that very class. A subclass may work otherwise, so it inherits none."""
    if type(update) not in _STORIES:
        raise LookupError(f"{type(update).__name__} has no Story in gibbs_lab/scenes/moves.")
    return _STORIES[type(update)](update)
