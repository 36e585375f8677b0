import { type RunOptions, withConfig } from '@stowline/core/run/entry';
import { errorCode } from '@stowline/core/support/entry';
import { FileKeyRing, type KeyRing, settingOf } from '@stowline/core/variables/entry';

/** The config's key ring. One that the environment names needs no config, and so works in any folder. */
export async function openKeyRing(options: RunOptions): Promise<KeyRing> {
  const { workingDirectory: configDirectory, reporter } = options;
  try {
    return await withConfig({ ...options, offline: true }, async ({ config }) => new FileKeyRing(settingOf(config)));
  } catch (error) {
    if (!process.env.STOWLINE_KEY_RING || options.config || errorCode(error) !== 'CONFIG_NOT_FOUND') throw error;
    return new FileKeyRing({ config: {}, context: { configDirectory, reporter } });
  }
}
