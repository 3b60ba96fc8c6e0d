"""The visitor's own model. It outlasts a look at an example, and keeps the link up to date."""

import hashlib
from dataclasses import astuple, dataclass, field, replace

import streamlit as st

from gibbs_lab.controls.settings import Settings
from gibbs_lab.controls.typed_model import link
from gibbs_lab.controls.typed_model.examples import EXAMPLES
from gibbs_lab.controls.typed_model.link import Texts
from gibbs_lab.tables import records
from samplers.bugs.reading.data import FILLINGS
from samplers.bugs.reading.script import model_without_data

OWN = "own"
_MOST_EARLIER = 5
# As many as a browser's history holds.
_MOST_LINKS = 50
_MOST_CHARACTERS_BEHIND_LINKS = 3_000_000
# A link that was made by hand may be longer than the app's own.
_LONGEST_KEPT_LINK = 10 * link.LONGEST
_PUBLIC_DATA = {example.data for example in EXAMPLES.values()}
_PUBLIC_INITS = {example.inits for example in EXAMPLES.values()}
_MISSING = {
    "code": "The model was too long for this link. Ask its sender for the file.",
    "data": "This link does not carry its data. Type them, or open their file.",
    "inits": "The inits were too long for this link, so the model starts without them.",
}


@dataclass
class OwnModel:
    """The model that a visitor has typed, opened or been sent, and its state in the editor."""

    texts: Texts | None = None
    # The example whose texts are in the editor's boxes, or `OWN`.
    shown_example: str = OWN
    # `texts` as the link encodes them, without the parts that are `left_out`.
    in_link: str = ""
    left_out: frozenset[str] = frozenset()
    # Parts that the link which brought the model left out, and that have not been given since.
    missing: frozenset[str] = frozenset()
    # Whether the link carries private data.
    shares_data: bool = False
    # Whether the visitor asked for that. If a link brought its data, new data are not shared.
    chose_to_share: bool = False
    # Whether `texts` are the visitor's work, which a link must set aside and not wipe out.
    is_typed: bool = False
    # The models that this one replaced, the latest last.
    earlier: list[Texts] = field(default_factory=list)
    # The whole of each model whose link left a part out, by the link's digest, the latest last.
    behind_links: dict[str, Texts] = field(default_factory=dict)
    # How many uploads there have been, and what there is to say of the last.
    uploads: int = 0
    remarks: list[str] = field(default_factory=list)
    # The code of `texts`, without any script or lists of data around it.
    _bare_code: str = ""
    _record: str = ""

    @classmethod
    def of_visitor(cls) -> "OwnModel":
        """The session's one `OwnModel`."""
        own: OwnModel = st.session_state.setdefault("own_model", cls())
        return own

    @property
    def has_data_in_code(self) -> bool:
        return bool(self.texts and self.texts.code != self._bare_code)

    @property
    def has_private_data(self) -> bool:
        """Whether it has data other than an example's. A link carries those only if asked to."""
        data = self.texts.data if self.texts else ""
        return self.has_data_in_code or bool(data.strip() and data not in _PUBLIC_DATA)

    @property
    def missing_notices(self) -> list[str]:
        """A sentence on each part that is `missing`."""
        return [words for part, words in _MISSING.items() if part in self.missing]

    def follow_link(self, settings: Settings) -> None:
        """Load the link's model, if it is not the one in hand. A damaged one gets a notice."""
        given = settings.values.get("model", self.in_link)
        if given == self.in_link:
            return
        try:
            self._open(given)
        except ValueError as why:
            settings.notices.append(f"The link's model {why}, so it is ignored.")
            settings.change({}, forget=("model", "example", "x", "y", "together"))

    def _open(self, given: str) -> None:
        """Load a link's model. What it leaves out is filled in only if this visitor made it."""
        texts, left_out = link.decoded(given)
        whole = self.behind_links.get(_digest(given))
        texts = whole or texts
        is_typed = texts in self.earlier or (self.is_typed and texts == self.texts)
        self._replace(texts, set_aside=self.is_typed)
        self.in_link, self.left_out, self.is_typed = given, left_out, is_typed
        self.missing = frozenset(part for part in left_out if not texts.parts[part])
        self.missing -= {"data"} if self.has_data_in_code else set()
        self.shares_data = self.has_private_data and "data" not in left_out
        self.chose_to_share = False

    def _replace(self, texts: Texts, set_aside: bool) -> None:
        """Put these texts in hand. With `set_aside`, those that were go among the `earlier`."""
        earlier = [*self.earlier, *[self.texts] * set_aside]
        self.earlier = [one for one in earlier if one and one != texts][-_MOST_EARLIER:]
        self.texts, self._bare_code, self._record = texts, model_without_data(texts.code), ""

    def texts_of(self, example: str) -> Texts:
        """The texts of an example, or for `OWN` the visitor's."""
        if example == OWN:
            return self.texts or Texts()
        return Texts(EXAMPLES[example].code, EXAMPLES[example].data, EXAMPLES[example].inits)

    def edit(self, settings: Settings, parts: dict[str, str], from_files: bool = False) -> None:
        """Replace some of the texts on show. An edited example becomes the visitor's own model.

        Files cannot be undone as typing can, so work that they replace goes among the `earlier`.
        """
        example = self.shown_example
        before = self.texts_of(example)
        if example != OWN:
            self.missing, self.shares_data, self.chose_to_share = frozenset(), False, False
            settings.change({"x": EXAMPLES[example].x, "y": EXAMPLES[example].y} | settings.values)
        code = parts.get("code", "")
        brings_data = model_without_data(code) != code
        # An example's data and inits would be used in place of those in the script.
        if brings_data and before.data in _PUBLIC_DATA:
            parts = {"data": ""} | parts
        if brings_data and before.inits in _PUBLIC_INITS:
            parts = {"inits": ""} | parts
        after = replace(before, **parts)
        if after.data != before.data:
            self.remarks = []
        if after.data != before.data or brings_data:
            self.shares_data = self.chose_to_share
        self.missing -= parts.keys()
        overwrites = any(old and old != after.parts[part] for part, old in before.parts.items())
        self._save(settings, after, set_aside=example != OWN or (from_files and overwrites))

    def share(self, settings: Settings, wanted: bool) -> None:
        """Put the private data in the link from now on, or take them out."""
        self.shares_data = self.chose_to_share = wanted
        self.edit(settings, {})

    def _save(self, settings: Settings, texts: Texts, set_aside: bool) -> None:
        """Make these texts the visitor's model, and put them in the link."""
        self._replace(texts, set_aside)
        is_whole = self.shares_data or not self.has_private_data
        self.in_link, self.left_out = link.encoded(
            texts if is_whole else replace(texts, code=self._bare_code), is_whole
        )
        self.shown_example, self.is_typed = OWN, True
        if self.left_out:
            self.behind_links.pop(_digest(self.in_link), None)
            self.behind_links = _newest(self.behind_links | {_digest(self.in_link): texts})
        settings.change({"example": OWN, "model": self.in_link})

    def restore_earlier(self, settings: Settings) -> None:
        """Go back to the model that this one replaced. Doing it again goes round them all."""
        if self.earlier and self.texts:
            self.earlier = [self.texts, *self.earlier]
            self.missing, self.shares_data, self.chose_to_share = frozenset(), False, False
            self._save(settings, self.earlier[-1], set_aside=False)

    @property
    def record(self) -> str:
        """What the browser's tab should keep, or "" if the visitor has typed nothing.

        Its parts are the distinct texts. A model in it is the places among them of its code, data,
        inits and filling.
        """
        if self.texts and not self._record and (self.is_typed or self.earlier or self.behind_links):
            places: dict[str, int] = {}

            def placed(texts: Texts) -> list[int]:
                return [places.setdefault(text, len(places)) for text in astuple(texts)]

            fields = {
                "model": placed(self.texts),
                "link": self.in_link,
                "is_typed": self.is_typed,
                "shares_data": self.chose_to_share,
                "earlier": list(map(placed, self.earlier)),
                "behind_links": {key: placed(one) for key, one in self.behind_links.items()},
            }
            self._record = records.packed(fields, [text.encode() for text in places])
        return self._record

    def restore(self, record: str) -> None:
        """Take back what the tab kept. Raises `DamagedRecordError`.

        A model that this session already has, from a link or from the boxes, stays in hand.
        """
        with records.unpacked(record) as (fields, parts):
            strings = [part.decode() for part in parts]

            def found(places: list[int]) -> Texts:
                texts = Texts(*(strings[place] for place in places))
                records.require(texts.filled in ("", *FILLINGS))
                return texts

            texts, in_link = found(fields["model"]), fields["link"]
            records.require(len(in_link) <= _LONGEST_KEPT_LINK and in_link.isascii())
            link.decoded(in_link)
            is_typed, shares_data = fields["is_typed"] is True, fields["shares_data"] is True
            earlier = list(map(found, fields["earlier"][-_MOST_EARLIER:]))
            behind_links = {key: found(one) for key, one in fields["behind_links"].items()}
        self.behind_links = _newest(behind_links | self.behind_links)
        self.earlier = list(dict.fromkeys([*earlier, *[texts] * is_typed, *self.earlier]))
        if self.texts and self.is_typed:
            self._replace(self.texts, set_aside=False)
        else:
            self._open(self.in_link or in_link)
            self.chose_to_share = shares_data and self.in_link == in_link
            self.shares_data |= self.chose_to_share


def _digest(in_link: str) -> str:
    return hashlib.sha256(in_link.encode()).hexdigest()[:16]


def _newest(behind_links: dict[str, Texts]) -> dict[str, Texts]:
    """The last of these that fit the limits, and always the very last."""
    newest = list(behind_links.items())[-_MOST_LINKS:]
    while len(newest) > 1:
        distinct = {text for _, texts in newest for text in texts.parts.values()}
        if sum(map(len, distinct)) <= _MOST_CHARACTERS_BEHIND_LINKS:
            break
        del newest[0]
    return dict(newest)
