"""The keys to what the player draws of a run."""

from collections.abc import Sequence

from gibbs_lab.scenes.schema import Key, Mark, Shape, TrackSpec

_MARK_SHAPES: dict[tuple[str, str], Shape] = {
    ("curve", "proposal"): "dashedHump",
    ("dot", "proposal"): "ring",
    ("dot", "rejected"): "cross",
}
_KIND_SHAPES: dict[str, Shape] = {
    "curve": "hump",
    "bars": "bar",
    "span": "span",
    "stem": "stem",
    "dot": "dot",
    "outline": "dashes",
    "path": "line",
    "arrow": "arrow",
}


def chain_keys(chains: int, shape: Shape) -> list[Key]:
    return [Key(shape, f"chain{n}", str(n + 1) if n else "chain 1") for n in range(chains)]


def history_keys(tracks: Sequence[TrackSpec]) -> list[Key]:
    """Side by side, each plane has one colour for all its chains, and names it itself."""
    chains = tracks[0].chains
    keys = [Key("square", "exact", "start")]
    if tracks[0].burn_in:
        keys.append(Key("ring", "muted", "burn-in"))
    if len(tracks) > 1:
        return [*keys, Key("head", "muted", "a chain now")]
    now = chain_keys(chains, "head") if chains > 1 else [Key("head", "chain0", "now")]
    return [*keys, Key("dot", "chain0", "draws"), *now]


def mark_keys(tracks: Sequence[TrackSpec]) -> list[Key]:
    """One for each name, in the order of the moves."""
    keys: dict[str, Key] = {}
    for mark in (m for track in tracks for board in track.storyboards for m in board.marks):
        keys.setdefault(mark.name, Key(_shape(mark), mark.style, mark.name))
    return list(keys.values())


def _shape(mark: Mark) -> Shape:
    return _MARK_SHAPES.get((mark.kind, mark.style), _KIND_SHAPES[mark.kind])
