import { resolve } from 'node:path';
import { exportModules } from '@stowline/core/assembly/entry';
import { formatId } from '@stowline/core/resolve/entry';
import type { Invocation } from '../../command';
import { counted } from '../../output/words';
import { type SignatureFlags, signingKeyOf, trustOf } from './build-options';
import { type ReadFlags, readRequestOf } from './read-request';

interface Flags extends ReadFlags, SignatureFlags {
  readonly to: string;
  readonly withDependencies?: boolean;
}

export async function run({ args, flags, options, terminal }: Invocation<Flags>): Promise<void> {
  const target = {
    file: resolve(options.workingDirectory, flags.to),
    withDependencies: flags.withDependencies ?? false,
    sign: signingKeyOf(flags, options),
  };
  const request = await readRequestOf(flags, options);
  const result = await exportModules(args, target, { ...request, trust: trustOf(flags, options) ?? request.trust });
  for (const module of result.modules) {
    terminal.info(`${formatId(module)}${module.converted ? ' (with a new Ivy descriptor)' : ''}`);
  }
  terminal.result(
    () => result,
    () =>
      `Exported ${counted(result.modules.length, 'module')} to ${result.file}\nSHA-256: ${result.sha256}${result.signature ? `\nSignature: ${result.signature}` : ''}`,
  );
}
