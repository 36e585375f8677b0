// The build puts this before all else in each entry point, and in a syntax that any Node still in use can read.
import { isTooOld, leastNode } from './least-node';

if (isTooOld(process.versions.node)) {
  const message = `This is Node ${process.versions.node}, and Stowline needs ${leastNode} or newer.`;
  const hint = "Install a newer Node, or make a bundle that carries one: 'deploy bundle --with-node'.";
  process.stderr.write(`error: ${message} [NODE_TOO_OLD]\n  ${hint}\n`);
  if (process.argv.includes('--json'))
    process.stdout.write(`${JSON.stringify({ errors: [{ code: 'NODE_TOO_OLD', message, hint }], warnings: [] })}\n`);
  process.exit(1);
}
