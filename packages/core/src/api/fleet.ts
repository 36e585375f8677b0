export type FleetConfig = object;
export const fleetConfigKinds = {};
