import { defaultLimits } from '@stowline/core/api/limits';
import { releaseOf } from '@stowline/core/assembly/publish/pack-release';
import { writeReleases } from '@stowline/core/assembly/release/write-releases';
import { silentReporter } from '@stowline/core/support/reporter';
import { fetchTexts, writeFiles } from '../repositories/fixtures';
import { temporaryDirectory } from '../support/temporary';

/** Publishes `o:<name>:<revision>`, a jar that holds `text`, in this process. */
export async function publishJar(
  to,
  revision,
  { name = 'a', text = `jar ${revision}`, overwrite = false, sign = undefined } = {},
) {
  const directory = writeFiles(temporaryDirectory(), { jar: text });
  const files = [{ artifact: { name, type: 'jar', ext: 'jar', extra: {} }, file: `${directory}/jar` }];
  const release = { ...releaseOf({ org: 'o', name, revision }, {}, files, {}), dependencies: [] };
  const warnings = [];
  const reporter = { ...silentReporter, warn: (text) => warnings.push(text) };
  const context = { baseDirectory: directory, limits: defaultLimits, reporter, signal: new AbortController().signal };
  const { modules } = await writeReleases([release], { to, overwrite, sign }, context);
  return { outcome: modules[0].outcome, warnings };
}

/** The text of the jar that a notation resolves to, with an empty cache. */
export async function resolveJar(repositories, notation) {
  return (await fetchTexts(temporaryDirectory(), { repositories: [repositories].flat(), modules: [notation] })).join();
}
