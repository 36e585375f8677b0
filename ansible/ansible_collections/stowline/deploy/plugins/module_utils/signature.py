"""Checks a bundle from outside, as the tool inside it cannot vouch for itself."""

import os
import shutil
import subprocess

from .refusal import Refusal


def keygen(*args, stdin=subprocess.DEVNULL):
    return subprocess.run(["ssh-keygen", "-Y", *args], stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def verify(bundle, signature, allowed_signers):
    """Returns who signed the file."""
    if not shutil.which("ssh-keygen"):
        raise Refusal("SSH_NOT_FOUND", "ssh-keygen is not on the PATH.", "Install OpenSSH's client, 8.2 or newer.")
    if not os.path.isfile(allowed_signers):
        raise Refusal("INVALID_OPTION", "%s does not exist." % allowed_signers, "Check allowed_signers.")
    if not os.path.isfile(signature):
        raise Refusal("SIGNATURE_MISSING", "%s does not exist." % signature, "Make the bundle with --sign.")

    def passes(*args):
        with open(bundle, "rb") as file:
            return keygen(*args, "-n", "stowline", "-s", signature, stdin=file).returncode == 0

    for principal in keygen("find-principals", "-f", allowed_signers, "-s", signature).stdout.splitlines():
        if passes("verify", "-f", allowed_signers, "-I", principal):
            return principal.decode(errors="replace")
    if passes("check-novalidate"):
        message = "%s is by a key that %s does not allow." % (signature, allowed_signers)
        raise Refusal("SIGNER_NOT_ALLOWED", message, "Have it signed by an allowed key.")
    raise Refusal("SIGNATURE_INVALID", "The bundle does not match %s." % signature, "Fetch both files again.")
