"""A visitor without a browser, who speaks Streamlit's websocket protocol."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from harness.server import Server

PATIENCE_SECONDS = 90


@dataclass
class Answer:
    """All that the server sent for one request, up to the end of its script."""

    seconds: float = 0.0
    size: int = 0
    scene: bytes = b""
    faults: list[str] = field(default_factory=list)


class Visitor:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket
        self._request = BackMsg()
        self._number_inputs: dict[str, str] = {}
        self._scene = b""

    async def open(self, link: str) -> Answer:
        """`link` is a page's name, and perhaps `?` and its settings."""
        state = self._request.rerun_script
        state.page_name, _, state.query_string = link.partition("?")
        state.ClearField("widget_states")
        return await self._ask()

    async def change(self, control: str, value: float) -> Answer:
        """Type `value` into the number input that links call `control`."""
        state = self._request.rerun_script
        state.ClearField("widget_states")
        state.widget_states.widgets.add(id=self._number_inputs[control], double_value=value)
        return await self._ask()

    async def _ask(self) -> Answer:
        answer, began = Answer(), time.perf_counter()
        await self._socket.send(self._request.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not self._read(await self._socket.recv(decode=False), answer):
                pass
        answer.seconds = time.perf_counter() - began
        if answer.scene in (b"", self._scene):
            answer.faults.append("no new scene came")
        self._scene = answer.scene
        return answer

    def _read(self, frame: bytes, answer: Answer) -> bool:
        """Whether this message ends the answer."""
        message, state = ForwardMsg.FromString(frame), self._request.rerun_script
        answer.size += len(frame)
        kind = message.WhichOneof("type")
        if kind == "page_info_changed":
            state.query_string = message.page_info_changed.query_string
        elif kind == "delta":
            self._see(message.delta.new_element, answer)
            # A browser tells the server which large messages it need not send again.
            if message.metadata.cacheable and not _is_player(message.delta.new_element):
                state.cached_message_hashes.append(message.hash)
        interrupted: bool = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return kind == "script_finished" and not interrupted

    def _see(self, element: Element, answer: Answer) -> None:
        kind = element.WhichOneof("type")
        if kind == "number_input":
            widget = element.number_input.id
            self._number_inputs[widget.rpartition(":")[2]] = widget
        elif _is_player(element):
            answer.scene = element.bidi_component.bytes
        elif kind == "exception":
            answer.faults.append(f"exception: {element.exception.message}")
        elif kind == "alert" and _is_complaint(element.alert):
            answer.faults.append(element.alert.body)


def _is_player(element: Element) -> bool:
    return element.bidi_component.component_name == "player"


def _is_complaint(alert: Alert) -> bool:
    """A refusal, or a link that was not taken as meant."""
    return alert.format == Alert.ERROR or alert.body.startswith("The link sets")


@asynccontextmanager
async def visit(server: Server) -> AsyncIterator[Visitor]:
    async with connect(
        server.url.replace("http", "ws", 1) + "/_stcore/stream",
        proxy=None,
        max_size=None,
        ping_interval=None,
        open_timeout=PATIENCE_SECONDS,
    ) as socket:
        yield Visitor(socket)


async def open_once(server: Server, link: str) -> Answer:
    async with visit(server) as visitor:
        return await visitor.open(link)
