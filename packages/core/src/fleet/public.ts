export type {
  AnsibleInventoryOptions,
  BundleOptions,
  EnvironmentOptions,
  FleetHost,
  FleetOptions,
  HostList,
  HostOptions,
  HostSettings,
  OnceOptions,
  PoolOptions,
  RolloutOptions,
} from '../api/fleet';
