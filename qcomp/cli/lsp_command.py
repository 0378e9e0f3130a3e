"""Run the language server for .qp files, on standard input and output. An editor starts it."""

from __future__ import annotations

import argparse
import os
import signal
import sys

EXAMPLE = "qcomp lsp"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stdio", action="store_true", help="changes nothing; some editors pass it"
    )


def run(options: argparse.Namespace) -> int:
    from qcomp.language_server.server import serve

    # There is nothing to save, and an orderly end would wait for the thread that reads the input.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_DFL)
    # The server closes its output, so it gets a copy.
    with open(os.dup(sys.stdout.fileno()), "wb") as output:
        return 0 if serve(sys.stdin.buffer, output) else 1
