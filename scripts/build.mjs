// Builds dist/: the command, its worker, the entry points for scripts and tests, their types, and the packages they use.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build, transformSync } from 'esbuild';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');

const entryPoints = {
  'native-import': 'packages/core/src/scripts/native-import.ts',
  worker: 'packages/core/src/workers/worker.ts',
  supervisor: 'packages/core/src/services/windows/supervisor.ts',
  index: 'packages/core/src/index.ts',
  run: 'packages/cli/src/index.ts',
  intershop: 'packages/plugins-intershop/src/index.ts',
  testing: 'packages/core/src/testing/index.ts',
};

function sha256(content) {
  return createHash('sha256').update(content).digest('hex');
}

/** Two builds of one version may compile a script differently, so the caches are keyed by this. */
function hashOfSource() {
  const sources = readdirSync(join(root, 'packages')).flatMap((name) =>
    readdirSync(join(root, 'packages', name, 'src'), { recursive: true })
      .filter((file) => /(?<!\.test)\.ts$/.test(file))
      .map((file) => join('packages', name, 'src', file)),
  );
  const hash = createHash('sha256');
  for (const file of ['package-lock.json', ...sources.sort()]) hash.update(readFileSync(join(root, file)));
  return hash.digest('hex').slice(0, 16);
}

// CommonJS, as it starts sooner than ES modules do.
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'cjs',
  logLevel: 'warning',
  metafile: true,
};

/** Each package becomes a file of its own, so that a run parses only those that it uses. */
const vendorFiles = new Map();
/** These are part of the command and its code cache, as every run uses them. */
const alwaysUsed = /^(@?stowline(\/|$)|commander$|picocolors$)/;
const separatePackages = {
  name: 'separate-packages',
  setup({ onResolve, onLoad, resolve }) {
    onResolve({ filter: /^\.\/native-import$/ }, () => ({ path: './native-import.js', external: true }));
    // Commander loads this for subcommands that are programs of their own. We have none, and it costs every run 5 ms.
    onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /node_modules.commander/.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
    onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || kind === 'entry-point' || isBuiltin(path) || alwaysUsed.test(path)) return undefined;
      const name = path.replace(/\.js$/, '').replace(/\W+/g, '-');
      // From the importer, since a workspace may have a version of its own.
      const found = await resolve(path, { kind: 'import-statement', resolveDir, pluginData: true });
      vendorFiles.set(name, found.path);
      return { path: `./vendor/${name}.js`, external: true, errors: found.errors };
    });
  },
};

function writeNotices(inputs) {
  const folders = new Set(
    Object.keys(inputs).flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(root, folder, 'package.json')));
    const file = readdirSync(join(root, folder)).find((candidate) => /^licen[sc]e/i.test(candidate));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : ''}`;
  });
  writeFileSync(join(dist, 'vendor/NOTICES.txt'), notices.join(`\n${'-'.repeat(80)}\n`));
}

/** For the files that every run or connection loads. */
function speedUp(name, { minify = false } = {}) {
  const file = join(dist, `${name}.js`);
  // For each `import * as fs`, esbuild would copy the module's hundred functions into getters.
  const text = readFileSync(file, 'utf8')
    .replace(/__toESM\((require\("node:fs"\))(, ?1)?\)/g, '$1')
    // It also wraps each module in an object with a key of its own, and V8 would make a shape for each.
    .replace(/(?<=__esm\(\s*\{\s*)"packages\/[^"]*"(?=\s*\()/g, '_');
  const code = minify ? transformSync(text, { minify, format: 'cjs', target: common.target }).code : text;
  // One character beyond ASCII would double the size of the text in memory. esbuild leaves them in regular expressions.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(file, code.replace(/[\u0080-\uffff]/g, escaped));
}

rmSync(dist, { recursive: true, force: true });
const own = {
  ...common,
  outdir: dist,
  define: { BUILD_HASH: JSON.stringify(hashOfSource()) },
  plugins: [separatePackages],
  supported: { 'dynamic-import': false },
};
await build({ ...own, entryPoints });
// These say NODE_TOO_OLD before all else, and so must be in a syntax that an old Node can read.
const checksNode = { target: 'es2017', inject: ['packages/core/src/fleet/release/refuse-old-node.ts'] };
await build({ ...own, ...checksNode, entryPoints: ['packages/core/src/fleet/release/start-release.ts'] });
// The receiver is sent with every connection. It loads the other from the host's store, so neither may need a neighbour.
await build({
  ...common,
  entryPoints: {
    receiver: 'packages/core/src/fleet/host/receiver.ts',
    patcher: 'packages/core/src/fleet/delta/patcher.ts',
  },
  outdir: dist,
});
for (const name of ['receiver', 'patcher']) speedUp(name, { minify: true });
const receiverText = `(function (require) {${readFileSync(join(dist, 'receiver.js'), 'utf8')}})`;
await build({
  ...common,
  entryPoints: { receiver: 'packages/core/src/fleet/host/start-receiver.ts' },
  outdir: dist,
  define: { RECEIVER: JSON.stringify({ text: receiverText, key: sha256(receiverText) }) },
  minify: true,
});
// One function, which the launcher compiles and calls.
const command = await build({
  ...own,
  entryPoints: { command: 'packages/cli/src/main.ts' },
  banner: { js: '(function (require, __filename, __dirname) {' },
  footer: { js: '})' },
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
});
for (const name of ['command', 'worker', 'start-release']) speedUp(name);
const vendor = await build({
  ...common,
  entryPoints: Object.fromEntries(vendorFiles),
  outdir: join(dist, 'vendor'),
  minifyWhitespace: true,
});
// The report's script and styles, which the command copies into each page.
await build({
  ...common,
  entryPoints: ['packages/cli/src/report/page/report.ts', 'packages/cli/src/report/page/report.css'],
  outdir: dist,
  platform: 'browser',
  target: 'es2022',
  format: 'iife',
  minifyWhitespace: true,
});
const commandHash = sha256(readFileSync(join(dist, 'command.js')));
await build({
  ...common,
  ...checksNode,
  entryPoints: { deploy: 'packages/cli/src/launch.ts' },
  outdir: dist,
  define: { COMMAND_HASH: JSON.stringify(commandHash) },
});
speedUp('deploy');
writeNotices({ ...command.metafile.inputs, ...vendor.metafile.inputs });
chmodSync(join(dist, 'deploy.js'), 0o755);

const tsc = join(root, 'node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { cwd: root, stdio: ['ignore', 2, 2] });
