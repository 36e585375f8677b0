import { firstFew } from '../../support/first-few';
import { byHostType } from './batches';
import type { RemoteHost } from './remote-host';

const mostNamed = 8;

function marksOf({ state, report }: RemoteHost): string[] {
  if (report.release) return [report.release, ...(state.installed?.cohorts ?? [])];
  return [state.position.good === undefined ? 'nothing' : `outside ${report.name}`];
}

/** Hosts belong together if they have one label, or got their releases from one rollout. */
function camps(hosts: readonly RemoteHost[]): RemoteHost[][] {
  let found: { marks: Set<string>; members: RemoteHost[] }[] = [];
  for (const remote of hosts) {
    const own = marksOf(remote);
    const joined = found.filter(({ marks }) => own.some((mark) => marks.has(mark)));
    const marks = new Set([...own, ...joined.flatMap((camp) => [...camp.marks])]);
    const members = [...joined.flatMap((camp) => camp.members), remote];
    found = [...found.filter((camp) => !joined.includes(camp)), { marks, members }];
  }
  return found.map(({ members }) => members);
}

function describe(members: readonly RemoteHost[]): string {
  const names = members.map(({ host }) => host.name);
  const { release, assembly, deployedOutside } = (members[0] as RemoteHost).report;
  const what = release ? [release, assembly] : [deployedOutside ? 'a deployment of its own' : 'no whole release'];
  return `${what.filter(Boolean).join(' of ')} on ${firstFew(names, mostNamed)}`;
}

/** Hosts of one type should have one release, and all hosts one assembly. */
export function releaseDifferences(all: readonly RemoteHost[]): string[] {
  const hosts = all.filter(({ isKnown }) => isKnown);
  const assemblies = [...new Set(hosts.flatMap(({ report }) => report.assembly ?? []))];
  const byAssembly = assemblies.map((assembly) => hosts.filter(({ report }) => report.assembly === assembly));
  const ofTypes = byHostType(hosts)
    .map(camps)
    .filter((split) => split.length > 1);
  const splits = ofTypes.length === 0 && byAssembly.length > 1 ? [byAssembly] : ofTypes;
  return splits.map((split) => `The hosts' releases differ: ${split.map(describe).join('; ')}.`);
}
