"""Finds a Node on a host, and stores one that was sent, where a rollout of the fleet would."""

import glob
import os
import platform
import re
import shutil
import subprocess
import tempfile

from .refusal import Refusal

LEAST = (20, 19)
ALIASES = {"x64": "x86_64", "amd64": "x86_64", "arm64": "aarch64", "macos": "darwin"}


def platform_name(written):
    """Takes the names of classifiers, of uname and of Node's downloads alike."""
    words = [ALIASES.get(word, word) for word in re.split(r"[ .-]+", written.strip().lower())]
    plain = [word for word in words if word != "musl"]
    return "%s%s.%s" % (plain[0], "-musl" if "musl" in words else "", ".".join(plain[1:]))


def own_platform():
    is_musl = platform.libc_ver()[0] != "glibc" and glob.glob("/lib/ld-musl-*")
    return platform_name("%s %s%s" % (platform.system(), platform.machine(), " musl" if is_musl else ""))


def ask(node, expression):
    """Returns whether it ran, and what it said."""
    try:
        done = subprocess.run(
            [node, "-p", expression], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
    except OSError as error:
        return False, error.strerror
    return done.returncode == 0, (done.stderr if done.returncode else done.stdout).decode(errors="replace").strip()


def fault_of(node):
    """Why it cannot run Stowline, or None."""
    has_run, said = ask(node, "process.versions.node")
    version = has_run and re.fullmatch(r"(\d+)\.(\d+)\..*", said)
    if not version:
        return said or "It does not start"
    return None if tuple(map(int, version.groups())) >= LEAST else "It is Node %s" % said


def find(module, release, folder):
    """The bundle's own comes first, as with its launcher. One that was sent must still match its hash."""
    candidates = sorted(glob.glob(os.path.join(glob.escape(release), "node", "*", "node"))) + [shutil.which("node")]
    found = next((node for node in candidates if node and not fault_of(node)), None)
    sent, noted = os.path.join(folder, "node"), os.path.join(folder, "sha256")
    if found or not os.path.isfile(noted):
        return found
    with open(noted) as file:
        return sent if file.read().strip() == module.sha256(sent) and not fault_of(sent) else None


def store(module, source, checksum, folder):
    """The file gets its name only once it has shown that it runs."""
    os.makedirs(os.path.dirname(folder), mode=0o700, exist_ok=True)
    os.makedirs(folder, mode=0o700, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        new = shutil.copyfile(source, os.path.join(scratch, "node"))
        os.chmod(new, 0o755)
        if module.sha256(new) != checksum:
            raise Refusal("TRANSFER_DAMAGED", "The Node that was sent does not match its checksum.", "Run it again.")
        fault = fault_of(new)
        if fault:
            raise Refusal(
                "NODE_UNUSABLE",
                "The Node that was sent cannot run on this %s host: %s." % (own_platform(), fault),
                "Name one in node_src that is %d.%d or newer, and built for its architecture and C library." % LEAST,
            )
        os.rename(new, os.path.join(folder, "node"))
    with open(os.path.join(folder, "sha256"), "w") as file:
        file.write(checksum + "\n")
    return os.path.join(folder, "node")
