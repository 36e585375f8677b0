import type { InitdSpec, SystemdSpec } from '../specs';
import { quoteForShell } from './quoting';
import { systemdUnit, wantedBy } from './systemd-unit';

export type Purpose = 'install' | 'remove';

/** What differs between the service managers, as shell text. Names are plain words, and need no quoting. */
interface Registration {
  readonly title: string;
  readonly runAs: string;
  readonly file: string;
  readonly mode: string;
  /** Prints the file. */
  readonly content: string;
  /** A glob for all links that start or stop it. */
  readonly anyLink: string;
  readonly links: readonly (readonly [link: string, target: string])[];
  readonly stop: string;
  readonly reload: string;
}

function systemdRegistration(spec: SystemdSpec): Registration {
  const isUser = spec.scope === 'user';
  const unit = `${spec.name}.service`;
  const directory = isUser ? '$root${XDG_CONFIG_HOME:-$HOME/.config}/systemd/user' : '$root/etc/systemd/system';
  const systemctl = isUser ? 'systemctl --user' : 'systemctl';
  return {
    title: `the systemd unit ${unit}`,
    runAs: isUser ? 'the user whose unit it is' : 'root',
    file: `${directory}/${unit}`,
    mode: '644',
    // No line of a unit can be the end mark: each is empty, a heading or a setting.
    content: `cat <<'END_OF_UNIT'\n${systemdUnit(spec)}END_OF_UNIT`,
    anyLink: `"${directory}/${wantedBy(spec)}.wants/${unit}"`,
    links: spec.enabled ? [[`${directory}/${wantedBy(spec)}.wants/${unit}`, `../${unit}`]] : [],
    stop: `${systemctl} stop ${unit}`,
    reload: `${systemctl} daemon-reload`,
  };
}

function initdRegistration({ name, script, runLevels }: InitdSpec): Registration {
  const levels = runLevels.length === 0 ? [] : [0, 1, 2, 3, 4, 5, 6];
  return {
    title: `the init script ${name}`,
    runAs: 'root',
    file: `$root/etc/init.d/${name}`,
    mode: '755',
    content: `# shellcheck disable=SC2016\n  cat ${quoteForShell(script)}`,
    anyLink: `"$root"/etc/rc[0-6].d/[SK][0-9][0-9]${name}`,
    links: levels.map((level) => [
      `$root/etc/rc${level}.d/${runLevels.includes(level) ? 'S90' : 'K10'}${name}`,
      `../init.d/${name}`,
    ]),
    stop: `"$file" stop || echo "${name} could not be stopped: see whether it still runs." >&2`,
    reload: 'if [ -d /run/systemd/system ]; then systemctl daemon-reload; fi',
  };
}

function installSteps({ title, mode, content, anyLink, links, reload }: Registration): string {
  const linking = links.map(([link, target]) => `link ${target} "${link}"\n`).join('');
  const link = links.length === 0 ? '' : 'link() { mkdir -p "${2%/*}" && ln -s "$1" "$2"; }\n';
  return `if is_foreign; then
  printf '%s\\n' "$file does not belong to this installation. To replace it, set STOWLINE_FORCE=1." >&2
  exit 1
fi
mkdir -p "\${file%/*}"
draft="\${file%/*}/.stowline.$$"
trap 'rm -f "$draft"' EXIT
{
  ${content}
  printf '\\n%s\\n' "$mark"
} >"$draft"
chmod ${mode} "$draft"
cmp -s "$draft" "$file" || mv -f "$draft" "$file"
rm -f ${anyLink}
${link}${linking}if [ -z "$root" ]; then
  ${reload}
fi
echo 'Installed ${title}. It has not been started or restarted.'
`;
}

function removeSteps({ title, anyLink, stop, reload }: Registration): string {
  return `if is_foreign; then
  printf '%s\\n' "$file does not belong to this installation, and stays." >&2
  exit 0
fi
if [ -z "$root" ] && [ -e "$file" ]; then
  ${stop}
fi
rm -f ${anyLink} "$file"
if [ -z "$root" ]; then
  ${reload}
fi
echo 'Removed ${title}.'
`;
}

/** `mark` tells this installation's services from those of any other, and from the system's own. */
export function shellScript(spec: SystemdSpec | InitdSpec, purpose: Purpose, mark: string): string {
  const registration = spec.kind === 'systemd' ? systemdRegistration(spec) : initdRegistration(spec);
  return `#!/bin/sh
# ${purpose === 'install' ? 'Installs' : 'Stops and removes'} ${registration.title}. Run it as ${registration.runAs}, as often as you like.
# With STOWLINE_ROOT=<directory> it works beneath that directory and leaves the service manager alone.
# Stowline writes this file anew when the service changes.
set -eu
umask 022
root=\${STOWLINE_ROOT:-}
file="${registration.file}"
mark='# ${mark}'
is_foreign() { [ -z "\${STOWLINE_FORCE:-}" ] && [ -e "$file" ] && ! grep -qxF "$mark" "$file"; }

${purpose === 'install' ? installSteps(registration) : removeSteps(registration)}`;
}
