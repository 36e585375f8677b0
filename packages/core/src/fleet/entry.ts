/** What the commands use of this folder. */
export { writeBundle } from './bundle/write-bundle';
export { isBatchSize } from './inventory/check-fleet';
export type { FleetCommand, FleetObserver, FleetRequest, FleetResult, HostReport } from './rollout/report';
export { runFleet } from './rollout/run-fleet';
