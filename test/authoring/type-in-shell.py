"""Types each line and a tab into an interactive shell, and prints what the line became.

Usage: type-in-shell.py <shell command> <setup> <line>...
"""
import os
import pty
import re
import select
import shlex
import signal
import sys

shell, setup, *lines = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    words = shlex.split(shell)
    os.execvpe(words[0], words, {**os.environ, "TERM": "dumb", "HOME": os.getcwd()})


def type_until_answer(keys):
    os.write(terminal, keys.encode())
    seen = ""
    while not (answer := re.search(r"<<(.*)>>", seen)):
        if not select.select([terminal], [], [], 60)[0]:
            sys.exit(f"No answer to {keys!r}: {seen!r}")
        seen += os.read(terminal, 4096).decode(errors="replace")
    return answer.group(1)


try:
    type_until_answer(setup + r"""; show() { printf '\74<%s>\76\n' "$*"; }; show""" + "\n")
    for line in lines:
        # Ctrl-A goes to the start of the line, so that it is shown and not run.
        print(type_until_answer(f"{line}\t\x01show \n"))
finally:
    os.kill(pid, signal.SIGKILL)
