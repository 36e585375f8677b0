import { isGroovy } from '../scripts/groovy-support';
import { ScriptLoader } from '../scripts/script-loader';
import { StowlineError } from '../support/error';
import { statIfPresent } from '../support/files';
import type { BuildContext } from './build-context';
import type { Definition } from './definitions/publication';

/** Runs a `publish.config.ts`, an `assembly.config.ts` or a `build.gradle`. `define` is the function that it should call. */
export async function loadDefinition<Config>(
  file: string,
  define: string,
  context: BuildContext,
  more: object = {},
): Promise<Config> {
  const hint = `It should say 'export default ${define}({ id: 'org:name:revision', … })'.`;
  if (!statIfPresent(file)?.isFile()) {
    throw new StowlineError({ code: 'CONFIG_NOT_FOUND', message: `${file} does not exist.`, hint });
  }
  const loader = new ScriptLoader(context.toolModules, context.cacheDirectory);
  const isAssembly = define === 'defineAssembly' && isGroovy(file);
  const loading = isAssembly ? (await loader.groovy()).readAssembly(file) : loader.defaultExportOf(file);
  const exported = (await loading) as Definition<Config> | undefined;
  const config = exported instanceof Function ? await exported({ ...more, properties: context.properties }) : exported;
  if (config) return config;
  throw new StowlineError({ code: 'NOT_A_DEFINITION', message: `${file} exports no definition.`, hint });
}
