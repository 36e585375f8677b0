import { Minimatch } from 'minimatch';
import type { FleetHost } from '../../api/fleet';
import { throwProblems } from '../../support/error';
import { suggest } from '../../support/suggest';

function namesOf({ name, pools, hostType }: FleetHost): string[] {
  return [name, ...pools, ...(hostType === undefined ? [] : [hostType])];
}

/**
 * Each limit is a list of globs for names, pools and host types; a leading `!` leaves out. One that matches nothing
 * is an error, as a mistyped exclusion would deploy to the very host that it was to spare.
 */
export function selectHosts(hosts: readonly FleetHost[], limits: readonly string[]): FleetHost[] {
  const patterns = limits
    .flatMap((limit) => limit.split(/,(?![^{]*\})/))
    .map((written) => {
      const [, negation, glob = ''] = /^(!?)\s*(.*)$/s.exec(written.trim()) ?? [];
      const matcher = new Minimatch(glob, { nocase: true, nonegate: true, nocomment: true, dot: true });
      const matched = new Set(hosts.filter((host) => namesOf(host).some((name) => matcher.match(name))));
      return { glob, excludes: negation === '!', matched };
    });
  throwProblems(
    patterns
      .filter(({ matched }) => matched.size === 0)
      .map(({ glob }) => ({
        code: 'NO_HOSTS',
        message: `'${glob}' in --limit matches no host, pool or host type.`,
        hint: suggest(glob, new Set(hosts.flatMap(namesOf))),
      })),
  );
  const wanted = patterns.filter(({ excludes }) => !excludes);
  return hosts.filter(
    (host) =>
      (wanted.length === 0 || wanted.some(({ matched }) => matched.has(host))) &&
      !patterns.some(({ excludes, matched }) => excludes && matched.has(host)),
  );
}
