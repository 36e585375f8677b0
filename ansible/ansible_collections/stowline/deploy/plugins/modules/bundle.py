#!/usr/bin/python

DOCUMENTATION = r"""
module: bundle
short_description: Deploy a Stowline bundle
description:
  - Unpacks a file that C(deploy bundle) wrote, and runs it. The host needs C(tar).
  - A host without Node 20.19 or newer is sent one, once, unless the bundle carries one that runs there.
  - The bundle is sent only if the host does not have it. Sending it alone is not a change.
  - Supports check mode, diff mode and C(async). Diffs show filtered content and modes, and no secret.
author: Stowline
options:
  src:
    description: The bundle. It is searched for as by M(ansible.builtin.copy).
    type: path
  remote_src:
    description: I(src) is on the host.
    type: bool
    default: false
  checksum:
    description: The SHA-256 that the bundle must have, as C(deploy bundle --json) prints it.
    type: str
  allowed_signers:
    description:
      - A file in OpenSSH's format. The bundle is unpacked only if one of its keys made the signature C(<src>.sig).
      - It is on the controller, or with I(remote_src) on the host.
    type: path
  installation:
    description: The folder on the host that holds the state, and where relative targets start.
    type: path
    required: true
  state:
    description: C(absent) undeploys.
    type: str
    choices: [present, absent]
    default: present
  host_type:
    description: As C(--host-type).
    type: str
  environment:
    description: As C(--environment).
    type: str
  switch_environment:
    description: As C(--switch-environment).
    type: bool
    default: false
  move:
    description: As C(--move).
    type: bool
    default: false
  host:
    description: As C(--host). The default is the host's name in the inventory.
    type: str
  properties:
    description: As C(-P), but passed on standard input. Nested names are joined with dots.
    type: dict
    default: {}
  secret_properties:
    description: Like I(properties), and hidden in the output of both Ansible and Stowline.
    type: dict
    default: {}
  key_password:
    description: The password of the key ring in I(installation).
    type: str
  node:
    description: The path of Node on the host. With it, none is looked for or sent.
    type: path
  node_src:
    description:
      - The Node binary on the controller to send, or one for each platform, such as C(linux.aarch64).
      - The default is the controller's own, for hosts of its platform.
    type: raw
  keep:
    description: How many unpacked bundles the host keeps. The history does not need them.
    type: int
    default: 2
  step:
    description: Set by the action plugin.
    type: str
    choices: [all, prepare, finish]
    default: all
  sent_node:
    description: Set by the action plugin.
    type: dict
"""

EXAMPLES = r"""
- name: Deploy the shop
  stowline.deploy.bundle:
    src: shop-1.4.tar.gz
    installation: /opt/shop
    host_type: appserver
    environment: production
    secret_properties:
      db.password: "{{ vault_db_password }}"
"""

RETURN = r"""
changes:
  description: What was or would be changed, each with C(action), C(path) and C(task).
  returned: success
  type: list
release:
  description: The unpacked bundle, whose C(deploy) runs any other command.
  returned: success, unless check mode left nothing unpacked
  type: str
transferred:
  description: The bundle was sent to the host.
  returned: when it was
  type: bool
transferred_node:
  description: A Node was sent to the host.
  returned: when it was
  type: bool
messages:
  description: What the host has to tell the operator, such as post-install scripts and conflicts. Each is a warning too.
  returned: when Stowline has run
  type: list
notices:
  description: Local edits and what became of them, each with C(path), C(kind) and C(outcome).
  returned: when Stowline has run
  type: list
errors:
  description: Each with C(code), C(message) and C(hint).
  returned: when Stowline fails
  type: list
"""

import json
import os
import re
import shutil
import tarfile
import tempfile

from ansible.module_utils.basic import AnsibleModule
from ansible_collections.stowline.deploy.plugins.module_utils import node as nodes
from ansible_collections.stowline.deploy.plugins.module_utils import signature
from ansible_collections.stowline.deploy.plugins.module_utils.refusal import Refusal, failure_of

FORMAT_VERSION = 1


def remove_tree(path):
    """Also gets through the read-only folders that a bundle may hold."""
    for parent, folders, _ in os.walk(path):
        for folder in (os.path.join(parent, name) for name in folders):
            if not os.path.islink(folder):
                os.chmod(folder, 0o700)
    shutil.rmtree(path)


def check_format(module, src):
    try:
        with tarfile.open(src, "r:gz") as archive:
            first = archive.next()
            manifest = json.load(archive.extractfile(first)) if first and first.name == "release.json" else {}
    except (OSError, EOFError, ValueError, tarfile.TarError):
        manifest = {}
    if manifest.get("format") != "stowline-release":
        module.fail_json(msg="src is not a Stowline bundle. Make one with 'deploy bundle'.")
    if manifest["version"] > FORMAT_VERSION:
        module.fail_json(
            msg="The bundle has format version %s, and this collection reads up to version %s. "
            "Use the collection of the Stowline that made it." % (manifest["version"], FORMAT_VERSION)
        )


def unpack(module, src, release):
    """The folder appears whole or not at all."""
    check_format(module, src)
    store = os.path.dirname(release)
    os.makedirs(store, mode=0o700, exist_ok=True)
    temporary = tempfile.mkdtemp(dir=store, prefix="unpacking-")
    code, _, stderr = module.run_command(
        [module.get_bin_path("tar", required=True), "-xzf", src], cwd=temporary, expand_user_and_vars=False
    )
    if code != 0:
        remove_tree(temporary)
        module.fail_json(msg="The bundle cannot be unpacked: %s" % stderr.strip())
    os.rename(temporary, release)


def prune(release, keep):
    store = os.path.dirname(release)
    os.utime(release)
    bundles = [os.path.join(store, name) for name in os.listdir(store) if name != "home"]
    for old in sorted(bundles, key=lambda path: (path == release, os.path.getmtime(path)))[: -max(keep, 1)]:
        remove_tree(old)


def flatten(values, prefix=""):
    flat = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat.update(flatten(value, "%s%s." % (prefix, name)))
        else:
            flat[prefix + str(name)] = value if isinstance(value, str) else "" if value is None else json.dumps(value)
    return flat


def result_in(stdout, code):
    """The mark tells it from what scripts print. An older bundle sets none, and neither does a Node that is too old."""
    mark = "stowline-result:"
    lines = stdout.rstrip("\n").split("\n")
    marked = [line[len(mark) :] for line in lines if line.startswith(mark)]
    try:
        result = json.loads((marked or lines)[-1])
    except ValueError:
        return None
    return result if isinstance(result, dict) and (code == 0 or result.get("errors")) else None


def run_command(module, node, release, command):
    params = module.params
    args = [node, os.path.join(release, "tool", "start-release.js"), "--input", "--json", *command]
    for name in ("installation", "host_type", "environment", "host"):
        if params[name] is not None:
            args.append("--%s=%s" % (name.replace("_", "-"), params[name]))
    environment = {"STOWLINE_HOME": os.path.join(os.path.dirname(release), "home")}
    if params["key_password"] is not None:
        environment["STOWLINE_KEY_PASSWORD"] = params["key_password"]
    secrets = flatten(params["secret_properties"])
    given = {
        "properties": {**flatten(params["properties"]), **secrets},
        "hidden": list(secrets.values()),
        "marksResult": True,
        "installsCommand": command[0] != "plan" and not module.check_mode,
    }
    code, stdout, stderr = module.run_command(
        args, data=json.dumps(given), environ_update=environment, expand_user_and_vars=False
    )
    result = result_in(stdout, code)
    if result is None:
        module.fail_json(msg="Stowline gave no result. It needs Node 20.19 or newer.", rc=code, stderr=stderr)
    return result


def is_change(output):
    """Files or processes. A task's action runs every time, and so does not count."""
    steps = [step for step in output["steps"] if step["phase"] in ("before", "after")]
    return bool(
        output["changes"]
        or output.get("interrupted")
        or any("task" not in step for step in steps)
    )


def diff_of(output):
    marks = {"create": "+", "update": "~", "remove": "-"}
    lines = []
    for change in output["changes"]:
        lines.append("%s %s (%s)" % (marks[change["action"]], change["path"], change["task"]))
        if change.get("diff"):
            lines.append(change["diff"])
    return {"prepared": "\n".join(lines)}


def told(output):
    notices = output.get("notices", [])
    conflicts = [
        "%s conflicts with the new version%s." % (one["path"], ", see %s" % one["other"] if one.get("other") else "")
        for one in notices
        if one["outcome"] == "conflict"
    ]
    return {"messages": output.get("output", []) + conflicts, "notices": notices}


def deploy(module, node, release):
    """Returns the output of the command, and of its plan where that was needed."""
    is_present = module.params["state"] == "present"
    switches = ["--" + name.replace("_", "-") for name in ("switch_environment", "move") if module.params[name]]
    plan = None
    if module.check_mode or module._diff:
        looking = ["plan", *switches] + (["--diff"] if module._diff else []) if is_present else ["undeploy", "--dry-run"]
        plan = run_command(module, node, release, looking)
        if module.check_mode or "errors" in plan:
            return plan, plan
    return run_command(module, node, release, ["deploy", *switches] if is_present else ["undeploy"]), plan


def ask_for(module, **need):
    """Ends this call. The action plugin sends the file and calls again, which it cannot do for a job in the background."""
    if module.params["step"] == "finish":
        module.fail_json(msg="What was sent to the host is gone or damaged. Run the task again.")
    module.exit_json(changed=False, **need)


def find_node(module, release):
    named, sent = module.params["node"], module.params["sent_node"]
    if named is not None:
        return named if os.sep in named else module.get_bin_path(named, required=True)
    folder = os.path.join(module.params["installation"], ".fleet", "node")
    found = nodes.find(module, release, folder)
    if not found and not sent:
        ask_for(module, needs_node=nodes.own_platform())
    if module.check_mode:
        folder = tempfile.mkdtemp(dir=module.tmpdir)
    return found or nodes.store(module, sent["path"], sent["checksum"], folder)


def find_release(module):
    """Returns the unpacked bundle, and whether it stays on the host. Asks for the file if it is needed."""
    src, checksum = module.params["src"], module.params["checksum"]
    if module.params["allowed_signers"] is not None and src is not None:
        # From a copy, so that what is unpacked is what was verified.
        original, src = src, shutil.copyfile(src, os.path.join(module.tmpdir, "verified.tar.gz"))
        signature.verify(src, original + ".sig", module.params["allowed_signers"])
    if src is not None:
        actual = module.sha256(src)
        if actual is None or actual != (checksum or actual).lower():
            module.fail_json(msg="%s %s." % (src, "does not match its checksum" if actual else "does not exist"))
        checksum = actual
    if not re.fullmatch("[0-9a-fA-F]{64}", checksum or ""):
        module.fail_json(msg="src is required: the file that 'deploy bundle' wrote.")
    release = os.path.join(module.params["installation"], ".bundles", checksum.lower())
    if os.path.isdir(release):
        return release, True
    if src is None:
        ask_for(module, needs_bundle=True)
    if module.check_mode:
        release = os.path.join(tempfile.mkdtemp(dir=module.tmpdir), "release")
    unpack(module, src, release)
    return release, not module.check_mode


def main():
    module = AnsibleModule(
        argument_spec={
            "src": {"type": "path"},
            "remote_src": {"type": "bool", "default": False},
            "checksum": {"type": "str"},
            "allowed_signers": {"type": "path"},
            "installation": {"type": "path", "required": True},
            "state": {"type": "str", "choices": ["present", "absent"], "default": "present"},
            "host_type": {"type": "str"},
            "environment": {"type": "str"},
            "switch_environment": {"type": "bool", "default": False},
            "move": {"type": "bool", "default": False},
            "host": {"type": "str"},
            "properties": {"type": "dict", "default": {}},
            "secret_properties": {"type": "dict", "default": {}, "no_log": True},
            "key_password": {"type": "str", "no_log": True},
            "node": {"type": "path"},
            "node_src": {"type": "raw"},
            "keep": {"type": "int", "default": 2},
            "step": {"type": "str", "choices": ["all", "prepare", "finish"], "default": "all"},
            "sent_node": {"type": "dict"},
        },
        required_if=[("remote_src", True, ["src"])],
        supports_check_mode=True,
    )
    if not os.path.isabs(module.params["installation"]):
        module.fail_json(msg="installation must be an absolute path, or begin with ~/.")
    try:
        release, stays = find_release(module)
        node = find_node(module, release)
        if module.params["step"] == "prepare":
            module.exit_json(changed=False)
        output, plan = deploy(module, node, release)
        errors = output.get("errors", [])
        is_damaged = not module.check_mode and any(error["code"] == "BUNDLE_DAMAGED" for error in errors)
        if is_damaged or not stays:
            remove_tree(release)
        elif not module.check_mode and not errors:
            prune(release, module.params["keep"])
    except Refusal as refusal:
        module.fail_json(**failure_of([refusal.problem]))
    except OSError as error:
        module.fail_json(msg=str(error))
    if is_damaged and module.params["src"] is None:
        ask_for(module, needs_bundle=True)
    result = told(output)
    for warning in output.get("warnings", []) + result["messages"]:
        module.warn(warning)
    if errors:
        module.fail_json(**failure_of(errors), **result)
    result.update(changed=is_change(output), changes=output["changes"])
    if stays:
        result["release"] = release
    if module._diff:
        result["diff"] = diff_of(plan)
    module.exit_json(**result)


if __name__ == "__main__":
    main()
