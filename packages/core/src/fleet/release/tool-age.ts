import { toolVersion } from '../../support/version';

/** Which Stowline a release carries. */
export interface ToolAge {
  readonly toolVersion: string;
  /** Raised whenever a fleet asks more of a host's command, or the state's format changes. Missing means 1. */
  readonly toolGeneration?: number;
}

export const ownTool: ToolAge = { toolVersion, toolGeneration: 3 };

function rankOf({ toolGeneration = 1, toolVersion: version }: ToolAge): string {
  return `${toolGeneration}.${version.replace(/[-+].*/, '')}`;
}

export function isOlder(tool: ToolAge, other: ToolAge): boolean {
  return rankOf(tool).localeCompare(rankOf(other), 'en', { numeric: true }) < 0;
}
