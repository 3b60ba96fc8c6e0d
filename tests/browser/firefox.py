"""The machine's own Firefox, over WebDriver BiDi. Playwright drives only its own build."""

import itertools
import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect

from harness.browsers import firefox_path
from harness.server import HOST, free_port, wait_for_port
from tests.browser.visitor import LAPTOP, PATIENCE_MS, eventually

PREFERENCES = {
    "ui.prefersReducedMotion": 1,
    # Firefox has no reason to call home during a test.
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.region.network.url": "",
    "dom.push.connection.enabled": False,
}


class Firefox:
    """One tab. `errors` holds the exceptions that its scripts did not catch."""

    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection
        self._ids = itertools.count()
        self.errors: list[str] = []
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._tab = self._send("browsingContext.create", type="tab")["context"]
        self._send("browsingContext.setViewport", context=self._tab, viewport=LAPTOP)

    def _send(self, method: str, **params: object) -> Any:
        number = next(self._ids)
        self._connection.send(json.dumps({"id": number, "method": method, "params": params}))
        while True:
            message = json.loads(self._connection.recv(PATIENCE_MS / 1000))
            if message.get("id") == number:
                assert message["type"] == "success", message
                return message["result"]
            if message.get("params", {}).get("type") == "javascript":
                self.errors.append(message["params"]["text"])

    def go(self, url: str) -> None:
        self._send("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, expression: str) -> Any:
        outcome = self._send(
            "script.evaluate",
            expression=f"JSON.stringify(({expression}) ?? null)",
            target={"context": self._tab},
            awaitPromise=False,
        )
        assert outcome["type"] == "success", outcome["exceptionDetails"]["text"]
        return json.loads(outcome["result"]["value"])

    def wait_until(self, condition: str) -> None:
        eventually(lambda: self.evaluate(f"Boolean({condition})"))

    def _act(self, device: str, *actions: dict[str, object]) -> None:
        source = {"type": device, "id": device, "actions": actions}
        self._send("input.performActions", context=self._tab, actions=[source])

    def click(self, selector: str) -> None:
        box = self.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect()")
        x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
        self._act(
            "pointer",
            {"type": "pointerMove", "x": x, "y": y},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerUp", "button": 0},
        )

    def press(self, key: str) -> None:
        self._act("key", {"type": "keyDown", "value": key}, {"type": "keyUp", "value": key})

    def quit(self) -> None:
        self._send("browser.close")


@contextmanager
def launch_firefox(profile: Path) -> Iterator[Firefox]:
    lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in PREFERENCES.items()]
    (profile / "user.js").write_text("".join(lines), encoding="utf-8")
    port = free_port()
    options = ["--headless", "--no-remote", "--profile", profile, f"--remote-debugging-port={port}"]
    # Without this variable, a release build ignores the address of the settings server.
    environment = {**os.environ, "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
    with subprocess.Popen([firefox_path(), *options], env=environment) as process:
        try:
            assert wait_for_port(port, process), "Firefox did not start."
            with connect(f"ws://{HOST}:{port}/session", max_size=None, proxy=None) as connection:
                firefox = Firefox(connection)
                yield firefox
                firefox.quit()
                process.wait(PATIENCE_MS / 1000)
        finally:
            process.kill()
