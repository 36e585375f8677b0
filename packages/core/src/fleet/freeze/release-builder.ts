import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, posix, resolve } from 'node:path';
import type { VariableLayer } from '../../api/variables';
import type { LoadedConfig } from '../../config/load-config';
import { configure, isModuleNotation } from '../../model/configure';
import { locateFolderScript, locateModuleScripts } from '../../model/locate-scripts';
import { parseLocation } from '../../repository/location';
import { lockFileName } from '../../resolve/lock-file';
import type { Resolution } from '../../resolve/resolution';
import { modulesOf } from '../../resolve/resolve-modules';
import { settle } from '../../resolve/settle';
import { resolveRequestOf } from '../../run/evaluate';
import type { ConfiguredSession } from '../../run/session';
import { AssemblySetup } from '../../settings/assembly-setup';
import { type Problem, StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { isWithin, slashPathFrom } from '../../support/paths';
import { problemsOf } from '../../support/problems-of';
import { FileKeyRing } from '../../variables/keys/file-key-ring';
import { settingOf } from '../../variables/setting';
import type { Manifest, ReleaseEntry } from '../release/manifest';
import { ownTool } from '../release/tool-age';
import type { Freezer } from './freezer';
import { ModuleTaker } from './module-taker';
import { propertiesWithoutSecrets, repositorySecrets, secretsOf, withoutSecrets } from './repository-credentials';
import { SiteFiles } from './site-files';
import { ScriptTaker } from './take-scripts';
import { takeGroovyFiles, takeSources } from './take-sources';

/** A script that fails in one of these ways would fail on any host. */
const sameEverywhere = /^(SCRIPT_SYNTAX|IMPORT_NOT_FOUND|UNKNOWN_(IMPORT|OPTION)|NOT_A_COMPONENT)$/;

/** Collects what one or more evaluations of the config need, and nothing else. */
export class ReleaseBuilder {
  readonly files = new SiteFiles();
  readonly scripts: ScriptTaker;
  readonly credentials = new Set<string>();
  private readonly modules: ModuleTaker;
  private isVerified: true | undefined;

  constructor(private readonly freezer: Freezer) {
    this.scripts = new ScriptTaker(this.files, freezer.session.cacheDirectory);
    this.modules = new ModuleTaker(freezer.modules, freezer.objects);
  }

  /** Takes the config, the local scripts, and the files of the variables that `isWanted`. */
  async takeConfig({ config }: ConfiguredSession, isWanted: (layer: VariableLayer) => boolean): Promise<void> {
    const { values, site } = config;
    this.keepOut(config);
    await this.scripts.take(config.file);
    const local = (written: string): string[] => {
      if (!isAbsolute(written)) return [resolve(site.configDirectory, written)];
      this.scripts.absolute.add(written);
      return [];
    };
    for (const [name, value] of Object.entries(values.components ?? {})) {
      for (const folder of isModuleNotation(value) ? [] : local(value))
        await this.scripts.take(locateFolderScript(name, folder, config).file as string);
    }
    const replacements = Object.values(values.scripts ?? {}).filter((script) => script !== 'default');
    for (const script of replacements.flatMap(local)) if (statIfPresent(script)) await this.scripts.take(script);
    const layerFiles = (values.variables ?? []).filter(isWanted).flatMap(({ file, ca }) => file ?? ca ?? []);
    for (const file of layerFiles.flatMap(local)) if (statIfPresent(file)?.isFile()) this.files.add(file);
    // A bundle needs it to check a saved plan.
    const { allowedSigners = '/' } = values.trust ?? {};
    const signers = resolve(site.configDirectory, allowedSigners);
    if (!isAbsolute(allowedSigners) && statIfPresent(signers)?.isFile()) this.files.add(signers);
    if (values.trust) this.isVerified = true;
    for (const path of (values.bundle?.include ?? []).map(String).flatMap(local)) {
      const message = `'bundle.include' names ${path}, which does not exist.`;
      const hint = "Name a file or a folder, relative to the config's folder. Patterns are not expanded.";
      if (!statIfPresent(path)) throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message, hint });
      this.files.add(path);
    }
  }

  /**
   * Resolves, and runs the scripts to see what they deploy. They may need what only the host has: then all artifacts
   * and the components' whole folders are taken, and the problem is returned.
   */
  async takeDeployment(session: ConfiguredSession, takesAllArtifacts: boolean): Promise<Problem | undefined> {
    const { cacheDirectory, loader } = session;
    const setup = new AssemblySetup(session.config, session);
    // The assembly's requirements are for the host to meet, not for this machine.
    const resolution = await this.modules.resolve({ ...resolveRequestOf(session), onAssembly: setup.takeSettings });
    const { config } = setup;
    if (takesAllArtifacts) await this.takeAllArtifacts(resolution);
    const scripts = await locateModuleScripts(modulesOf(resolution), config, cacheDirectory);
    let graph: Awaited<ReturnType<typeof configure>>;
    try {
      graph = await configure({ config, resolution, scripts, loader });
    } catch (error) {
      const [problem] = problemsOf(error);
      if (sameEverywhere.test(problem?.code ?? '')) throw error;
      await this.takeAllArtifacts(resolution);
      for (const folder of new Set([...this.scripts.texts.keys()].map((script) => dirname(script))))
        if (!isWithin(folder, config.site.configDirectory)) this.files.add(folder, { skip: ['node_modules', '.git'] });
      return problem;
    } finally {
      await takeGroovyFiles(config, { files: this.files, scripts: this.scripts, cacheDirectory });
    }
    await takeSources(graph, { files: this.files, scripts: this.scripts, cacheDirectory });
    for (const download of this.modules.sources.asked)
      for (const secret of secretsOf(download, download.url)) this.credentials.add(secret);
    return undefined;
  }

  finish(settings: Pick<Manifest, 'installation' | 'defaultArguments' | 'serves'>): Manifest {
    const { objects, session } = this.freezer;
    const { reporter, configFile, site } = session;
    // The release is locked by its manifest, and holds too little for the lock file's checks.
    this.files.entries.delete(resolve(site.configDirectory, lockFileName));
    const root = this.files.root(site.configDirectory);
    const pathOf = (file: string): string => posix.join('site', slashPathFrom(root, file));
    const entries = this.files.beneath(root).map(([file, entry]): ReleaseEntry => {
      const path = pathOf(file);
      if (file.endsWith('.node')) reporter.warn(`${file} is native code, which runs only on hosts like this machine.`);
      return entry.type === 'file' ? { path, ...entry, sha256: objects.add(this.contentOf(file)) } : { path, ...entry };
    });
    for (const file of this.files.withheld) reporter.warn(`${file} is a key ring or its password, and is left out.`);
    for (const path of this.scripts.absolute)
      reporter.warn(`${path} is taken for a path on the host, and is left out. A relative path would be included.`);
    return {
      ...ownTool,
      ...settings,
      isVerified: this.isVerified,
      config: pathOf(configFile),
      ...this.modules.freeze(),
      entries: [...this.freezer.toolEntries, ...entries],
    };
  }

  private contentOf(file: string): string | Buffer {
    const script = this.scripts.texts.get(file);
    const isSmall = (statIfPresent(file)?.size ?? 0) < 2 ** 16;
    if (this.credentials.size === 0 || (script === undefined && !isSmall)) return file;
    const text = script === undefined ? readFileSync(file, 'utf8') : this.blanked(file, script);
    // A short one is found in any text by chance.
    if ([...this.credentials].some((secret) => secret.length >= 8 && text.includes(secret))) {
      this.freezer.session.reporter.warn(
        `${file} holds a repository's password or token, and hosts get this file. Read it from the environment instead.`,
      );
    }
    return script === undefined || text === script ? file : Buffer.from(text);
  }

  private blanked(file: string, script: string): string {
    const text = withoutSecrets(script, this.credentials);
    if (!file.endsWith('.properties')) return text;
    const scripts = [...this.scripts.texts].flatMap(([path, code]) => (path.endsWith('.properties') ? [] : code));
    return propertiesWithoutSecrets(text, file, this.credentials, scripts);
  }

  private async takeAllArtifacts(resolution: Resolution): Promise<void> {
    await settle(modulesOf(resolution).flatMap(({ module, fetch }) => module.artifacts.map(fetch)));
  }

  private keepOut(config: LoadedConfig): void {
    const { values, site } = config;
    const { STOWLINE_KEY_PASSWORD_FILE: named, STOWLINE_NEW_KEY_PASSWORD_FILE: next } = process.env;
    const passwordFile = values.keyRing?.passwordFile && resolve(site.configDirectory, values.keyRing.passwordFile);
    for (const file of [new FileKeyRing(settingOf(config)).file, passwordFile, named, next])
      if (file) this.files.withhold(resolve(file));
    const locations = (values.repositories ?? []).map(({ location }) => parseLocation(location, site.configDirectory));
    const own = [
      site.stateDirectory,
      config.localDirectory,
      config.shareDirectory,
      this.freezer.session.cacheDirectory,
      // The register of this machine's installations.
      resolve(this.freezer.session.cacheDirectory, '../installations'),
    ];
    for (const path of [...own, ...locations]) if (typeof path === 'string') this.files.avoid(path);
    for (const secret of repositorySecrets(values)) this.credentials.add(secret);
  }
}
