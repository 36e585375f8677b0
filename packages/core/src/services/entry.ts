/** What the commands use of this folder. */
export {
  type ExecutableStatus,
  type RuntimeStatus,
  restartExecutables,
  runtimeStatus,
  startExecutables,
  stopExecutables,
} from './control';
