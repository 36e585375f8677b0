import { chmodSync, createWriteStream, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { WriteEntry } from 'tar';
import { hashFile } from '../../repository/file-digests';
import type { ConfiguredSession } from '../../run/session';
import { type Problem, StowlineError, throwProblems } from '../../support/error';
import { flushPath, removeTree, statIfPresent } from '../../support/files';
import { stopIfInterrupted } from '../../support/interruption';
import { slashPathFrom } from '../../support/paths';
import { rename } from '../../support/rename';
import { checkSigningKey, signFile } from '../../support/signatures/sign';
import { type Audience, Freezer } from '../freeze/freezer';
import { assembleRelease, copyObject } from '../release/assemble-release';
import { idOf, type Manifest, manifestName, moduleObjects, starterPath } from '../release/manifest';
import { type BundleRequest, freezeBundle } from './freeze-bundle';

export interface BundleResult {
  readonly file: string;
  /** The file of its signature. */
  readonly signature?: string;
  readonly bytes: number;
  readonly sha256: string;
  /** The same for bundles with the same content. */
  readonly release: string;
  readonly installation: string;
  readonly modules: readonly string[];
  /** The local files, relative to the bundle's top. */
  readonly files: readonly string[];
  /** The platforms that it carries a Node for. */
  readonly nodes: readonly string[];
}

/** Equal releases give equal bytes. Not 0, which GNU tar warns of. */
const fixedTime = new Date('2000-01-01T00:00:00Z');

/** Loads the config from the copy, which shows a file that it reads and the bundle lacks. */
async function tryOut(directory: string, scratch: string, { hostType, environment }: Audience): Promise<void> {
  const choice = [hostType && `--host-type=${hostType}`, environment && `--environment=${environment}`];
  const args = [
    join(directory, starterPath),
    'dependencies',
    '--json',
    '--offline',
    ...choice.flatMap((one) => one || []),
  ];
  const env = { STOWLINE_HOME: join(scratch, 'home'), STOWLINE_INSTALLATION: join(scratch, 'installation') };
  const { execa } = await import('execa');
  const { failed, stdout, stderr } = await execa(process.execPath, args, { cwd: directory, env, reject: false });
  if (!failed) return;
  const problems: Problem[] = stdout.startsWith('{') ? JSON.parse(stdout).errors : [{ message: stderr }];
  throwProblems(
    problems.map(({ message, location }) => ({
      code: 'BUNDLE_INCOMPLETE',
      message: `The config does not work from the bundle: ${message.replaceAll(directory + sep, '')}`,
      hint: "Name the files that it reads in 'bundle.include', and find them from import.meta.dirname.",
      location: location?.replace(directory + sep, ''),
    })),
  );
}

async function pack(manifest: Manifest, directory: string, file: string): Promise<void> {
  const objects = [...new Set(moduleObjects(manifest))].map((name) => `objects/${name}`);
  const paths = [manifestName, ...manifest.entries.map(({ path }) => path), 'objects', ...objects];
  // Most of a bundle is archives, which more effort would not shrink.
  const options = { cwd: directory, gzip: { level: 2 }, portable: true, mtime: fixedTime, noDirRecurse: true };
  const modes = new Map(manifest.entries.flatMap((entry) => ('mode' in entry ? [[entry.path, entry.mode]] : [])));
  // The disk of Windows has not kept them.
  const onWriteEntry = ({ path, stat }: WriteEntry): void => {
    if (stat && !stat.isSymbolicLink())
      stat.mode = (stat.mode & ~0o7777) | (modes.get(path.replace(/\/$/, '')) ?? (stat.isDirectory() ? 0o755 : 0o644));
  };
  const { create } = await import('tar');
  await pipeline(create({ ...options, strict: true, onWriteEntry }, paths), createWriteStream(file));
  flushPath(file);
}

/** Freezes the deployment into one file. What was at `out` stays until the new file is whole. */
export async function writeBundle(session: ConfiguredSession, request: BundleRequest): Promise<BundleResult> {
  const out = resolve(session.options.workingDirectory, request.out);
  if (!/\.(tar\.gz|tgz)$/i.test(out) || statIfPresent(out)?.isDirectory()) {
    const hint = 'Give --out the name of a file that ends in .tar.gz or .tgz.';
    throw new StowlineError({ code: 'INVALID_OPTION', message: `A bundle cannot be written to ${out}.`, hint });
  }
  const { sign: key } = request;
  if (key !== undefined) checkSigningKey(key);
  const freezer = new Freezer(session);
  const { manifest, audiences, withSecrets } = await freezeBundle(freezer, { ...request, out }).finally(() =>
    freezer.close(),
  );
  mkdirSync(dirname(out), { recursive: true });
  const scratch = mkdtempSync(join(dirname(out), '.bundle-'));
  try {
    const directory = join(scratch, 'release');
    mkdirSync(join(directory, 'objects'), { recursive: true });
    chmodSync(join(directory, 'objects'), 0o755);
    assembleRelease(manifest, directory, (name) => freezer.objects.sourceOf(name));
    for (const name of new Set(moduleObjects(manifest)))
      copyObject(freezer.objects.sourceOf(name), join(directory, 'objects', name), 0o644);
    await tryOut(directory, scratch, audiences[0] ?? {});
    await stopIfInterrupted(session.signal);
    await pack(manifest, directory, join(scratch, 'bundle'));
    await stopIfInterrupted(session.signal);
    if (withSecrets.length > 0) {
      chmodSync(join(scratch, 'bundle'), 0o600);
      const names = withSecrets.map((file) => `./${slashPathFrom(session.site.configDirectory, file)}`).join(', ');
      session.reporter.warn(
        `The bundle holds ${names}, with a secret in plain text, so its mode is 0600. Guard it, or encrypt the secrets.`,
      );
    }
    const signature = key === undefined ? undefined : await signFile(key, join(scratch, 'bundle'));
    rmSync(`${out}.sig`, { force: true });
    rename(join(scratch, 'bundle'), out);
    if (signature) rename(signature, `${out}.sig`);
  } finally {
    removeTree(scratch);
  }
  return {
    file: out,
    signature: key === undefined ? undefined : `${out}.sig`,
    bytes: statSync(out).size,
    sha256: hashFile(out, 'sha256'),
    release: idOf(manifest),
    installation: manifest.installation,
    nodes: manifest.entries.flatMap(({ path }) => /^node\/([^/]+)$/.exec(path)?.[1] ?? []),
    modules: Object.keys(manifest.modules),
    files: manifest.entries.flatMap(({ path, type }) => (type !== 'directory' && path.startsWith('site/') ? path : [])),
  };
}
