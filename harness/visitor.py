"""A visitor without a browser, who speaks Streamlit's websocket protocol."""

import asyncio
import json
import struct
import time
import urllib.request
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any, Protocol

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Delta_pb2 import Delta
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

PATIENCE_SECONDS = 90
# For uploads: any token does, if the cookie and the header agree.
_XSRF = "0" * 32
_WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Address(Protocol):
    @property
    def url(self) -> str: ...


@dataclass
class Answer:
    """All that the server sent for one request, up to the end of its script.

    `picture`, `whole_run` and `seconds` are the times, from the request, until the first scene, the
    whole run and the script's end. `opening` says that the first scene had only the run's first
    moves, and `told` that a notice said that the rest is on its way. `size` is in bytes.
    """

    began: float = field(default_factory=time.perf_counter)
    picture: float | None = None
    whole_run: float | None = None
    seconds: float | None = None
    opening: bool = False
    told: bool = False
    size: int = 0
    scene: bytes = b""
    faults: list[str] = field(default_factory=list)
    # The Markdown of its paragraphs and alerts.
    texts: list[str] = field(default_factory=list)


class Visitor:
    def __init__(self, socket: ClientConnection, url: str) -> None:
        self._socket, self._url = socket, url
        self._request = BackMsg()
        self._widgets: dict[str, str] = {}
        self._files: dict[str, str] = {}
        self._session = self._fragment = self._page = ""
        self._started = False
        self.answer = Answer()

    async def open(self, link: str) -> Answer:
        """Open a page. `link` is its name, and perhaps `?` and its settings."""
        state = self._request.rerun_script
        state.page_name, _, state.query_string = link.partition("?")
        return await self._rerun()

    async def change(self, control: str, value: float | str) -> Answer:
        """Type `value` into the box that links call `control`."""
        before = self.answer.scene
        typed = {"string_value" if isinstance(value, str) else "double_value": value}
        answer = await self._rerun(id=self._widgets[control], **typed)
        if answer.scene in (b"", before):
            answer.faults.append("no new scene came")
        return answer

    async def open_tab(self, label: str) -> Answer:
        return await self._rerun(id=self._widgets["tabs"], string_value=label)

    async def press(self, label: str) -> Answer:
        return await self._rerun(id=self._widgets[label], trigger_value=True)

    async def rerun_fragment(self) -> Answer:
        """Rerun the fragment that has asked for that, as a browser's timer does."""
        state = self._request.rerun_script
        state.fragment_id, state.page_script_hash = self._fragment, self._page
        try:
            return await self._rerun()
        finally:
            state.fragment_id = state.page_script_hash = ""

    async def download(self, label: str) -> bytes:
        request = BackMsg()
        operation = request.backend_operation_request
        operation.request_id, operation.session_id = "1", self._session
        operation.deferred_file.file_id = self._files[label]
        reply = await self._send_and_wait(request, "backend_operation_response")
        return await self._fetch(urllib.request.Request(self._url + reply.deferred_file.url))

    async def upload(self, name: str, data: bytes) -> Answer:
        request = BackMsg()
        wanted = request.file_urls_request
        wanted.request_id, wanted.session_id = "1", self._session
        wanted.file_names.append(name)
        (urls,) = (await self._send_and_wait(request, "file_urls_response")).file_urls
        part = f'--x\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        headers = {
            "Content-Type": "multipart/form-data; boundary=x",
            "Cookie": f"_streamlit_xsrf={_XSRF}",
            "X-Xsrftoken": _XSRF,
        }
        body = part.encode() + data + b"\r\n--x--\r\n"
        await self._fetch(
            urllib.request.Request(self._url + urls.upload_url, body, headers, method="PUT")
        )
        file = {"name": name, "size": len(data), "file_id": urls.file_id, "file_urls": urls}
        uploaded = {"uploaded_file_info": [file]}
        return await self._rerun(id=self._widgets["upload"], file_uploader_state_value=uploaded)

    async def _fetch(self, request: urllib.request.Request) -> bytes:
        def fetch() -> bytes:
            with _WITHOUT_PROXY.open(request, timeout=PATIENCE_SECONDS) as response:
                return bytes(response.read())

        return await asyncio.to_thread(fetch)

    async def _send_and_wait(self, request: BackMsg, kind: str) -> Any:
        await self._socket.send(request.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while True:
                message = ForwardMsg.FromString(await self._socket.recv(decode=False))
                if message.WhichOneof("type") == kind:
                    return getattr(message, kind)

    async def _rerun(self, **widget: Any) -> Answer:
        """Ask for a rerun, with `widget` changed if given, and read until the script ends.

        If this is cancelled, `answer` has what came until then.
        """
        state = self._request.rerun_script
        state.ClearField("widget_states")
        if widget:
            state.widget_states.widgets.add(**widget)
        self.answer, self._started = Answer(), False
        await self._socket.send(self._request.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while self.answer.seconds is None:
                self._read(await self._socket.recv(decode=False))
        return self.answer

    def _read(self, frame: bytes) -> None:
        message, state = ForwardMsg.FromString(frame), self._request.rerun_script
        self.answer.size += len(frame)
        kind = message.WhichOneof("type")
        interrupted = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        if kind == "new_session":
            self._started, self._session = True, message.new_session.initialize.session_id
        elif kind == "page_info_changed":
            state.query_string = message.page_info_changed.query_string
        elif kind == "navigation":
            self._page = message.navigation.page_script_hash
        elif kind == "auto_rerun":
            self._fragment = message.auto_rerun.fragment_id
        elif kind == "delta" and self._started:
            self._read_element(message.delta)
            # A browser tells the server which large messages it need not send again.
            if message.metadata.cacheable and _component_name(message.delta) == "library":
                state.cached_message_hashes.append(message.hash)
        elif kind == "script_finished" and self._started and not interrupted:
            self.answer.seconds = time.perf_counter() - self.answer.began

    def _read_element(self, delta: Delta) -> None:
        element, answer = delta.new_element, self.answer
        kind = element.WhichOneof("type")
        if kind in ("number_input", "text_area"):
            widget = getattr(element, kind).id
            self._widgets[widget.rpartition(":")[2]] = widget
        elif kind == "button":
            self._widgets[element.button.label] = element.button.id
        elif kind == "markdown":
            answer.texts.append(element.markdown.body)
        elif kind == "file_uploader":
            self._widgets["upload"] = element.file_uploader.id
        elif delta.add_block.tab_container.id:
            self._widgets["tabs"] = delta.add_block.tab_container.id
        elif kind == "download_button":
            self._files[element.download_button.label] = element.download_button.deferred_file_id
        elif _component_name(delta) in ("player", "courier"):
            self._read_scene(element.bidi_component.bytes)
        elif kind == "exception":
            answer.faults.append(f"exception: {element.exception.message}")
        elif kind == "alert":
            answer.texts.append(element.alert.body)
            answer.told |= "is on its way" in element.alert.body
            # A refusal, or a link that was not taken as meant.
            if element.alert.format == Alert.ERROR or element.alert.body.startswith("The link"):
                answer.faults.append(element.alert.body)

    def _read_scene(self, data: bytes) -> None:
        answer = self.answer
        envelope = json.loads(data[4 : 4 + struct.unpack_from("<I", data)[0]])
        answer.scene, now = data, time.perf_counter() - answer.began
        answer.picture = answer.picture or now
        if envelope.get("rest"):
            answer.opening = True
        else:
            answer.whole_run = now


def _component_name(delta: Delta) -> str:
    return delta.new_element.bidi_component.component_name


@asynccontextmanager
async def visit(server: Address) -> AsyncIterator[Visitor]:
    async with connect(
        server.url.replace("http", "ws", 1) + "/_stcore/stream",
        proxy=None,
        max_size=None,
        ping_interval=None,
        open_timeout=PATIENCE_SECONDS,
    ) as socket:
        yield Visitor(socket, server.url)


async def open_once(server: Address, link: str) -> Answer:
    async with visit(server) as visitor:
        return await visitor.open(link)
