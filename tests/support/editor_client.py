"""Drives `qcomp lsp` in its own process, as an editor does. It shares no code with the server."""

import itertools
import json
import re
import subprocess
import sys

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|\Z)")


class Refusal(Exception):
    pass


class Editor:
    """Has one text open at a time, and applies edits to its own copy."""

    def __init__(self, capabilities=None):
        command = [sys.executable, "-m", "qcomp", "lsp"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._numbers = itertools.count(1)
        started = self.request("initialize", processId=None, capabilities=capabilities or {})
        self.capabilities = started["capabilities"]
        self._codec, self._unit = _CODECS[self.capabilities.get("positionEncoding", "utf-16")]
        self.notify("initialized")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.kill()

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}, ensure_ascii=False).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _receive(self):
        headers = dict(line.split(b": ") for line in iter(self._header, b""))
        message = json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))
        assert message.get("method") != "window/showMessage", message
        return message

    def _header(self):
        return self.process.stdout.readline().strip()

    def notify(self, method, **params):
        self._send(method=method, params=params)

    def request(self, method, **params):
        number = next(self._numbers)
        self._send(id=number, method=method, **({"params": params} if params else {}))
        while (message := self._receive()).get("id") != number:
            pass
        if "error" in message:
            raise Refusal(message["error"]["message"])
        return message["result"]

    def ask(self, method, **params):
        return self.request(f"textDocument/{method}", textDocument={"uri": self.uri}, **params)

    def ask_here(self, method, **params):
        return self.ask(method, position=self.position(self.cursor), **params)

    def diagnostics(self):
        while (message := self._receive()).get("method") != "textDocument/publishDiagnostics":
            pass
        assert message["params"]["uri"] == self.uri
        return message["params"]["diagnostics"]

    def open(self, text):
        """A `‸` in the text marks the cursor. No such file exists."""
        self.cursor, self.text = text.find("‸"), text.replace("‸", "")
        self.uri = f"file:///nowhere/mod%C3%A8le{next(self._numbers)}.qp"
        item = {"uri": self.uri, "languageId": "qp", "version": 0, "text": self.text}
        self.notify("textDocument/didOpen", textDocument=item)
        return self.diagnostics()

    def apply(self, edits):
        """Gives the diagnostics of the edited text."""
        changes = []
        for edit in sorted(edits, key=lambda edit: -self.offset(edit["range"]["start"])):
            start, end = (self.offset(edit["range"][side]) for side in ("start", "end"))
            self.text = self.text[:start] + edit["newText"] + self.text[end:]
            changes.append({"range": edit["range"], "text": edit["newText"]})
        item = {"uri": self.uri, "version": next(self._numbers)}
        self.notify("textDocument/didChange", textDocument=item, contentChanges=changes)
        return self.diagnostics()

    def replace(self, start, end, text):
        place = {"start": self.position(start), "end": self.position(end)}
        return self.apply([{"range": place, "newText": text}])

    def position(self, offset):
        *earlier, last = re.split(r"\r\n|\r|\n", self.text[:offset])
        return {"line": len(earlier), "character": len(last.encode(self._codec)) // self._unit}

    def offset(self, position):
        lines = _LINE.findall(self.text)
        start = lines[position["line"]].encode(self._codec)[: position["character"] * self._unit]
        return sum(map(len, lines[: position["line"]])) + len(start.decode(self._codec))

    def text_in(self, place):
        return self.text[self.offset(place["start"]) : self.offset(place["end"])]
