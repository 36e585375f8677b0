/** What the commands use of this folder. */
export {
  type ExecutableStatus,
  executableLogs,
  type RuntimeStatus,
  restartExecutables,
  runtimeStatus,
  startExecutables,
  stopExecutables,
} from './control';
export type { ExecutableLog } from './logs';
