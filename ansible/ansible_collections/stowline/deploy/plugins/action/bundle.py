"""The controller's half of the module: sends the bundle, unless the host has it already."""

import hashlib

from ansible.errors import AnsibleActionFail, AnsibleError
from ansible.module_utils.parsing.convert_bool import boolean
from ansible.plugins.action import ActionBase


def sha256_of(path):
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        for chunk in iter(lambda: file.read(1 << 20), b""):
            digest.update(chunk)
    return digest.hexdigest()


class ActionModule(ActionBase):
    TRANSFERS_FILES = True

    def run(self, tmp=None, task_vars=None):
        result = super().run(tmp, task_vars)
        args = dict(self._task.args)
        args.setdefault("host", task_vars["inventory_hostname"])
        try:
            result.update(self._deploy(args, task_vars))
        finally:
            self._remove_tmp_path(self._connection._shell.tmpdir)
        return result

    def _deploy(self, args, task_vars):
        def execute(**more):
            return self._execute_module(
                module_name="stowline.deploy.bundle", module_args={**args, **more}, task_vars=task_vars
            )

        if boolean(args.get("remote_src", False), strict=False):
            return execute()
        if not args.get("src"):
            raise AnsibleActionFail("src is required: the file that 'deploy bundle' wrote.")
        try:
            source = self._find_needle("files", args.pop("src"))
            checksum = sha256_of(source)
        except (AnsibleError, OSError) as error:
            raise AnsibleActionFail(str(error))
        if args.setdefault("checksum", checksum).lower() != checksum:
            raise AnsibleActionFail("%s has the SHA-256 %s, and not the given checksum." % (source, checksum))

        result = execute()
        if not result.get("needs_bundle"):
            return result
        shell = self._connection._shell
        copy = shell.join_path(shell.tmpdir, "bundle.tar.gz")
        self._transfer_file(source, copy)
        self._fixup_perms2((shell.tmpdir, copy))
        return {**execute(src=copy), "transferred": True}
