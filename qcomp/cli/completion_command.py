"""Print the script that makes a shell complete qcomp's commands, options and problems."""

from __future__ import annotations

import argparse

EXAMPLE = 'eval "$(qcomp completion bash)"'


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"))


def run(options: argparse.Namespace) -> int:
    from argcomplete.shell_integration import shellcode

    print(shellcode(["qcomp"], shell=options.shell))
    return 0
