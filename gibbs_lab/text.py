"""Text on its way to a page."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit finds links, emoji and icons after it has undone the escapes. A word joiner, which
# has no width, keeps it from matching them.
_SHORTCODE = re.compile(r"(:(?=\S)|@|(?<=www)\.|-(?=[->])|<(?=[-=])|[>~](?==))", re.IGNORECASE)


def plain(text: str) -> str:
    """Markdown that shows `text` as it is, on one line."""
    one_line = " ".join(text.split())
    return _PUNCTUATION.sub(r"\\\1", _SHORTCODE.sub("\\1\u2060", one_line))
