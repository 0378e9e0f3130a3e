"""How long an editor waits for `qcomp lsp`, on a file of 200 lines with a statement on each.

python -m benchmarks.editing
"""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable

from tests.support.editor_client import Editor

RUNS = 40
SITE = """\
given Équipe?, Day?: set  # 🧑‍⚕️
given needed?[Day?], wage?[Équipe?, Day?]: int = 2
given days_off?[Équipe?]: set of Day? = {}
var works?[Équipe?, Day?]: binary
let load?[n in Équipe?] = sum(works?[n, d] for d in Day?)
let cost? = sum(wage?[n, d] * works?[n, d] for n in Équipe?, d in Day? if wage?[n, d] > 0)
require staffed? for d in Day?: exactly needed?[d] of works?[Équipe?, d]
require rested? for n in Équipe?: 2 <= load?[n] <= 5
require apart? for n in Équipe?, (d, e) in consecutive(Day?): not (works?[n, d] and works?[n, e])
prefer wishes? for n in Équipe?, d in days_off?[n]: not works?[n, d] otherwise pay 3
"""
TEXT = "".join(SITE.replace("?", f"_{site}") for site in range(20))
CASES = {
    "No error": TEXT,
    "A misspelt name": TEXT.replace("<= load_10", "<= laod_10"),
    "A syntax error": TEXT.replace("<= load_10", "<= <= load_10"),
    "Twenty of each": TEXT.replace("<= load", "<= laod").replace("not (works", "not ((works"),
}


def milliseconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - started)


def row(name: str, times: list[float]) -> str:
    return f"| {name} | {statistics.median(times):.0f} | {max(times):.0f} |"


def main() -> None:
    print("| From a keystroke to | Median, ms | Slowest, ms |\n|---|---|---|")
    with Editor() as editor:
        for name, text in CASES.items():
            first = milliseconds(lambda text=text: editor.open(text))
            times = [milliseconds(lambda: editor.replace(0, 0, " ")) for _ in range(RUNS)]
            print(row(name, [first, *times]))
        editor.open(TEXT + "minimize ‸")

        def complete() -> None:
            editor.replace(len(editor.text), len(editor.text), " ")
            editor.ask_here("completion")

        print(row("Errors and then completions", [milliseconds(complete) for _ in range(RUNS)]))


if __name__ == "__main__":
    main()
