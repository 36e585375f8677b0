// All that the fleet reads of a host's own state. Everything else it asks the host's command.
import { readHistory } from '../../state/history';
import { chainOf, isDeployment, standingRun } from '../../state/history-chain';
import { peekHeader, readIndexLines, type StateLocation } from '../../state/index-file';
import type { HostState, Position } from './records';

/** As of the run `upTo`. A state that cannot be read is for the command to report, which can say what to do. */
export function positionOf({ stateDirectory }: StateLocation, upTo = Number.POSITIVE_INFINITY): Position {
  try {
    const history = chainOf(readHistory(stateDirectory)).filter(({ id }) => id <= upTo);
    const good = history.findLast(isDeployment);
    return {
      standing: standingRun(history),
      good: good?.command === 'undeploy' ? undefined : good?.id,
      isUnsettled: (history.at(-1)?.outcome ?? 'passed') !== 'passed' || undefined,
    };
  } catch {
    return { standing: -1, isUnsettled: true };
  }
}

export function installedOn(location: StateLocation): Pick<HostState, 'assembly' | 'hasRuntime'> {
  try {
    const { assembly, resources = [] } = peekHeader(location) ?? readIndexLines(location).header ?? {};
    return {
      assembly: assembly && `${assembly.org}:${assembly.name}:${assembly.revision}`,
      hasRuntime: resources.some(({ type }) => type === 'health-check' || type === 'executable'),
    };
  } catch {
    return { hasRuntime: true };
  }
}
