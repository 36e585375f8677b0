"""The controller's half of the module: checks the bundle, and sends it and a Node, unless the host has them already."""

import hashlib
import os
import shutil
import tempfile

from ansible.errors import AnsibleActionFail, AnsibleError
from ansible.module_utils.parsing.convert_bool import boolean
from ansible.plugins.action import ActionBase
from ansible_collections.stowline.deploy.plugins.module_utils import node, signature
from ansible_collections.stowline.deploy.plugins.module_utils.refusal import Refusal, failure_of


def sha256_of(path):
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        for chunk in iter(lambda: file.read(1 << 20), b""):
            digest.update(chunk)
    return digest.hexdigest()


class ActionModule(ActionBase):
    TRANSFERS_FILES = True

    def run(self, tmp=None, task_vars=None):
        self._supports_async = True
        result = super().run(tmp, task_vars)
        args = dict(self._task.args)
        args.setdefault("host", task_vars["inventory_hostname"])
        try:
            result.update(self._deploy(args, task_vars))
        except Refusal as refusal:
            result.update(failure_of([refusal.problem]), failed=True)
        except OSError as error:
            raise AnsibleActionFail(str(error))
        finally:
            # A job in the background still needs the folder, and removes it itself.
            if "ansible_job_id" not in result:
                self._remove_tmp_path(self._connection._shell.tmpdir)
        return result

    def _deploy(self, args, task_vars):
        def execute(step, **options):
            return self._execute_module(
                module_name="stowline.deploy.bundle", module_args={**args, "step": step}, task_vars=task_vars, **options
            )

        is_remote = boolean(args.get("remote_src", False), strict=False)
        source = None if is_remote else self._checked_source(args)
        binaries = args.pop("node_src", None)
        # A job in the background cannot ask for files, so all is sent before it starts.
        step = "prepare" if self._task.async_val else "all"
        sent = {}
        result = execute(step)
        while not result.get("failed"):
            if result.get("needs_bundle") and "transferred" not in sent:
                args["src"] = self._send(source, "bundle.tar.gz")
                sent["transferred"] = True
            elif result.get("needs_node") and "transferred_node" not in sent:
                binary = self._node_for(result["needs_node"], binaries)
                args["sent_node"] = {"path": self._send(binary, "node"), "checksum": sha256_of(binary)}
                sent["transferred_node"] = True
            else:
                return {**(execute("finish", wrap_async=True) if step == "prepare" else result), **sent}
            result = execute(step)
        return result

    def _find(self, name):
        try:
            return self._find_needle("files", name)
        except AnsibleError as error:
            raise AnsibleActionFail(str(error))

    def _checked_source(self, args):
        """Leaves the checksum in `args`, in place of the paths on this machine. The host holds the file to it."""
        if not args.get("src"):
            raise AnsibleActionFail("src is required: the file that 'deploy bundle' wrote.")
        source = self._find(args.pop("src"))
        signers = args.pop("allowed_signers", None)
        if signers is None:
            checksum = sha256_of(source)
        else:
            # From a copy, so that the checksum is that of the bytes that were verified.
            with tempfile.TemporaryDirectory() as folder:
                copy = shutil.copyfile(source, os.path.join(folder, "bundle"))
                signature.verify(copy, source + ".sig", self._find(signers))
                checksum = sha256_of(copy)
        if args.setdefault("checksum", checksum).lower() != checksum:
            raise AnsibleActionFail("%s has the SHA-256 %s, and not the given checksum." % (source, checksum))
        return source

    def _node_for(self, platform, binaries):
        if isinstance(binaries, str):
            return self._find(binaries)
        named = {node.platform_name(name): path for name, path in (binaries or {}).items()}
        path = named.get(platform) or named.get(platform.replace("-musl", ""))
        if path:
            return self._find(path)
        # What the PATH has may be a version manager's script.
        has_run, own = node.ask("node", "process.execPath")
        if has_run and platform == node.own_platform():
            return own
        raise Refusal(
            "NODE_UNUSABLE",
            "The host has no Node %d.%d or newer, and the controller has none for %s." % (*node.LEAST, platform),
            "Name one: node_src: { %s: path/to/node }." % platform,
        )

    def _send(self, source, name):
        shell = self._connection._shell
        copy = shell.join_path(shell.tmpdir, name)
        self._transfer_file(source, copy)
        self._fixup_perms2((shell.tmpdir, copy))
        return copy
