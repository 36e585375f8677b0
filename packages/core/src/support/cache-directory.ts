import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function cacheDirectory(): string {
  return join(resolve(process.env.STOWLINE_HOME || join(homedir(), '.stowline')), 'cache');
}
