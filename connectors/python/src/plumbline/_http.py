"""Posts to the agent with http.client, which follows no redirect and takes no proxy from the environment."""

import http.client
import json
import re
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any
from urllib.parse import unquote, urlsplit

from ._events import Message
from ._transport import Outcome

TIMEOUT_SECONDS = 30
MOST_ANSWER_BYTES = 1024 * 1024
#: The request itself is at fault. Any other failure, a wrong token too, can be mended while the events wait.
FINAL = {400, 413, 415, 422}
HINTS = {401: " Check the token.", 403: " Check the agent's access.hosts.", 404: " Check the url."}


class HttpTransport:
    """It holds no connection between requests, so a fork has none to share."""

    def __init__(self, url: str, token: str | None) -> None:
        try:
            parts = urlsplit(url.strip())
            self._host, self._secure = parts.hostname or "", parts.scheme == "https"
            self._port = parts.port or (443 if self._secure else 80)
            if parts.scheme not in ("http", "https") or not self._host:
                raise ValueError
        except ValueError:
            raise ValueError("Give url as http://HOST:PORT or https://HOST:PORT.") from None
        self._path = parts.path.rstrip("/").removesuffix("/v1/events") + "/v1/events"
        self._headers = {"content-type": "application/x-ndjson", "user-agent": "plumbline-python"}
        token = (unquote(parts.password or "") or token or "").strip()
        if not re.fullmatch("[!-~]*", token):
            raise ValueError("Give the token as ASCII characters with no spaces.")
        if token:
            self._headers["authorization"] = f"Bearer {token}"

    def send(self, messages: Sequence[Message], given_up: Callable[[], bool]) -> Outcome:
        connect = http.client.HTTPSConnection if self._secure else http.client.HTTPConnection
        try:
            with closing(connect(self._host, self._port, timeout=TIMEOUT_SECONDS)) as connection:
                connection.request("POST", self._path, b"\n".join(value for _, value in messages), self._headers)
                response = connection.getresponse()
                status, answer = response.status, _parse(response.read(MOST_ANSWER_BYTES))
        except (OSError, http.client.HTTPException) as error:
            return Outcome(again=messages, why=f"{self._host}:{self._port} is out of reach ({type(error).__name__}).")
        if isinstance(answer.get("rejected"), int):
            details = [error["detail"] for error in answer.get("errors", [])]
            return Outcome(rejected=answer["rejected"], why=details[0] if details else "")
        why = f"{self._host}:{self._port} answered HTTP {status}, with no receipt.{HINTS.get(status, '')}"
        return Outcome(rejected=len(messages), why=why) if status in FINAL else Outcome(again=messages, why=why)

    def close(self) -> None:
        pass


def _parse(body: bytes) -> dict[str, Any]:
    try:
        answer = json.loads(body)
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}
