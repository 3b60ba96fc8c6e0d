"""The app's colours: those of Okabe and Ito, made darker or lighter to read on each background."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Palette:
    """A style is one of `styles`, "exact" for the colour of the text, or "chain0", "chain1"…"""

    chains: tuple[str, ...]
    styles: dict[str, str]


PALETTES = {
    "light": Palette(
        ("#0072b2", "#c98200", "#008a65", "#b8578c", "#3aa0d9", "#8a7f00", "#6b4fa8", "#666666"),
        {
            "conditional": "#007d5c",
            "proposal": "#a8447c",
            "rejected": "#c2301c",
            "divergent": "#b85c00",
            "muted": "#666b76",
        },
    ),
    "dark": Palette(
        ("#56b4e9", "#f0ad28", "#2fc79b", "#e29bc3", "#8f9dff", "#e8de55", "#b79cf0", "#bbbbbb"),
        {
            "conditional": "#2fc79b",
            "proposal": "#e79fc8",
            "rejected": "#ff6f61",
            "divergent": "#ffb03b",
            "muted": "#9aa1ad",
        },
    ),
}
