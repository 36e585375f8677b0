/** What running a command needs on Windows. */
export { windowsInvocation } from './invocation';
export { treeOf } from './process-tree';
