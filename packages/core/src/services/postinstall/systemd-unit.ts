import { resolve } from 'node:path';
import type { SystemdSpec } from '../specs';
import { escapeSpecifiers, quoteForSystemd } from './quoting';

export function wantedBy({ scope }: SystemdSpec): string {
  return scope === 'user' ? 'default.target' : 'multi-user.target';
}

/** `WorkingDirectory` knows no quoting, so it cannot hold every path. */
function fitsUnquoted(path: string): boolean {
  return !/\p{Cc}|[\\\s]$/u.test(path);
}

function wordsOf({ command, cwd }: SystemdSpec): string[] {
  const [given = '', ...args] = typeof command === 'string' ? ['/bin/sh', '-c', command] : command;
  const program = given.includes('/') ? resolve(cwd, given) : given;
  // systemd refuses quotes and the like in a program's name, and reads some first characters as flags.
  const isPlain = /^[\w/]/.test(program) && !/["'\\$\p{Cc}]/u.test(program);
  const through = isPlain && fitsUnquoted(cwd) ? [] : ['/bin/sh', '-c', 'cd "$0" && exec "$@"', cwd];
  return [...through, program, ...args];
}

type Settings = Readonly<Record<string, readonly string[] | string | undefined>>;

export function isTemplate({ name }: SystemdSpec): boolean {
  return name.endsWith('@');
}

/** In a template, `%i` is the one specifier that is not plain text. */
function withInstance(spec: SystemdSpec, settings: Settings): Settings {
  if (!isTemplate(spec)) return settings;
  const unescaped = (value: string): string => value.replaceAll('%%i', '%i');
  return Object.fromEntries(
    Object.entries(settings).map(([key, values = []]) => [key, [values].flat().map(unescaped)]),
  );
}

function section(title: string, settings: Settings): string {
  const lines = Object.entries(settings).flatMap(([key, values = []]) =>
    [values].flat().map((value) => `${key}=${value}\n`),
  );
  return `[${title}]\n${lines.join('')}`;
}

export function systemdUnit(spec: SystemdSpec): string {
  const { description, scope, user, group, cwd, env, environmentFile } = spec;
  const unit = { Description: escapeSpecifiers(description), After: scope === 'system' ? 'network.target' : undefined };
  const service = {
    ExecStart: wordsOf(spec)
      .map((word) => quoteForSystemd(word).replaceAll('$', '$$$$'))
      .join(' '),
    WorkingDirectory: fitsUnquoted(cwd) ? escapeSpecifiers(cwd) : undefined,
    User: user && escapeSpecifiers(user),
    Group: group && escapeSpecifiers(group),
    Environment: Object.entries(env).map(([name, value]) => quoteForSystemd(`${name}=${value}`)),
    // This one is read as a glob.
    EnvironmentFile: environmentFile && escapeSpecifiers(environmentFile).replace(/[*?[\]\\]/g, '\\$&'),
    Restart: 'on-failure',
  };
  return [
    section('Unit', { ...withInstance(spec, unit), ...spec.unit }),
    section('Service', { ...withInstance(spec, service), ...spec.service }),
    section('Install', { WantedBy: wantedBy(spec) }),
  ].join('\n');
}
