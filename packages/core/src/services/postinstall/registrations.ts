import type { InitdSpec, SystemdSpec } from '../specs';
import { quoteForShell } from './quoting';
import { isTemplate, systemdUnit, wantedBy } from './systemd-unit';

/** What differs between the service managers, as shell text. Names are plain words, and need no quoting. */
export interface Registration {
  readonly title: string;
  readonly runAs: string;
  /** Holds the file and the links, which are named relative to it. */
  readonly base: string;
  readonly file: string;
  readonly mode: string;
  /** Prints the file. */
  readonly content: string;
  /** Where else a service of this name may be, which the file would hide. Each is one word. */
  readonly rivals: readonly string[];
  /** What the links point to. */
  readonly target: string;
  readonly links: readonly string[];
  /** Those that a script may have made which did not note its links. */
  readonly possibleLinks: readonly string[];
  /** A glob for all links that start or stop it. */
  readonly anyLink: string;
  /** A glob for the links that already do what `$link` is for. */
  readonly sameLink: string;
  readonly stop: string;
  readonly reload: string;
}

const systemFolders = ['/run', '/usr/local/lib', '/usr/lib', '/lib'].map((folder) => `$root${folder}/systemd/system`);
const userFolders = ['/etc', '${XDG_DATA_HOME:-$HOME/.local/share}', '/usr/local/lib', '/usr/lib'].map(
  (folder) => `$root${folder}/systemd/user`,
);

export function systemdLinks(spec: SystemdSpec): string[] {
  const instances = isTemplate(spec) ? (spec.instances ?? []) : [''];
  return spec.enabled ? instances.map((instance) => `${wantedBy(spec)}.wants/${spec.name}${instance}.service`) : [];
}

export function systemdRegistration(spec: SystemdSpec): Registration {
  const isUser = spec.scope === 'user';
  const unit = `${spec.name}.service`;
  const units = isTemplate(spec) ? `${spec.name}*.service` : unit;
  const names = [...new Set([unit, unit.replace(/@.*/, '@.service')])];
  // `su` and cron do not say where the user's systemd is.
  const systemctl = isUser ? 'XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-/run/user/$(id -u)}" systemctl --user' : 'systemctl';
  return {
    title: `the systemd unit ${unit}`,
    runAs: isUser ? 'the user whose unit it is' : 'root',
    base: isUser ? '$root${XDG_CONFIG_HOME:-$HOME/.config}/systemd/user' : '$root/etc/systemd/system',
    file: unit,
    mode: '644',
    // No line of a unit can be the end mark: each is empty, a heading or a setting.
    content: `cat <<'END_OF_UNIT'\n${systemdUnit(spec)}END_OF_UNIT`,
    rivals: [
      ...(isUser ? userFolders : systemFolders).flatMap((folder) => names.map((name) => `"${folder}/${name}"`)),
      ...(isUser ? [] : [`"$root/etc/init.d/${spec.name}"`]),
    ],
    target: `../${unit}`,
    links: systemdLinks(spec),
    possibleLinks: systemdLinks({ ...spec, enabled: true }),
    anyLink: `"$base"/*.wants/${units} "$base"/*.requires/${units}`,
    sameLink: '"$base/$link"',
    stop: `${systemctl} stop '${units}'\n  ${systemctl} reset-failed '${units}' 2>/dev/null || true`,
    reload: `${systemctl} daemon-reload`,
  };
}

export function initdRegistration({ name, script, runLevels }: InitdSpec): Registration {
  const levels = [0, 1, 2, 3, 4, 5, 6];
  const linkOf = (level: number, starts: boolean): string => `rc${level}.d/${starts ? 'S90' : 'K10'}${name}`;
  return {
    title: `the init script ${name}`,
    runAs: 'root',
    base: '$root/etc',
    file: `init.d/${name}`,
    mode: '755',
    content: `# shellcheck disable=SC2016\n  cat ${quoteForShell(script)}`,
    rivals: systemFolders.map((folder) => `"${folder}/${name}.service"`),
    target: `../init.d/${name}`,
    links: runLevels.length === 0 ? [] : levels.map((level) => linkOf(level, runLevels.includes(level))),
    possibleLinks: levels.flatMap((level) => [linkOf(level, true), linkOf(level, false)]),
    anyLink: `"$base"/rc[0-6].d/[SK][0-9][0-9]${name}`,
    sameLink: `"$base/\${link%/*}"/[SK][0-9][0-9]${name}`,
    stop: `"$file" stop || echo "${name} could not be stopped: see whether it still runs." >&2`,
    reload: 'if [ -d /run/systemd/system ]; then systemctl daemon-reload; fi',
  };
}
