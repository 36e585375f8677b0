/** What the commands use of this folder. */
export { writeBundle } from './bundle/write-bundle';
export { isBatchSize } from './inventory/check-fleet';
export { lockSources } from './lock/lock-sources';
export { describeHolder } from './rollout/lock-hosts';
export type { FleetCommand, FleetObserver, FleetRequest, HostReport, RolloutSummary } from './rollout/report';
export { onlyLooks } from './rollout/report';
export { type EnvironmentResult, runFleet } from './rollout/run-fleet';
