// Compares the types of each entry point in dist/ with its report in api/. With --write, it updates the reports.
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = join(import.meta.dirname, '..');
const write = process.argv.includes('--write');
const scratch = mkdtempSync(join(tmpdir(), 'stowline-api-'));
// What is in a node_modules counts as foreign, so that one report does not repeat what it imports from another.
const installed = join(scratch, 'node_modules/stowline');

const packageJsonFullPath = join(root, 'package.json');
const manifest = JSON.parse(readFileSync(packageJsonFullPath, 'utf8'));
const entryPoints = Object.entries(manifest.exports)
  .filter(([, files]) => files.types)
  .map(([entry, files]) => ({ name: `stowline${entry.slice(1)}`, file: join(root, files.types) }));

function configOf({ name, file }) {
  const compilerOptions = { target: 'es2023', lib: ['es2023'], module: 'preserve', strict: true, skipLibCheck: true };
  const ignored = { logLevel: 'none', addToApiReportFile: false };
  return ExtractorConfig.prepare({
    packageJsonFullPath,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: file,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            ...compilerOptions,
            types: ['node'],
            paths: { stowline: [join(installed, manifest.types)] },
          },
          files: entryPoints.map((entry) => entry.file),
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name.replace('/', '-'),
        reportFolder: join(root, 'api'),
        reportTempFolder: scratch,
        // A type that is not exported still shapes those that are.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: ignored },
      },
    },
  });
}

try {
  cpSync(join(root, 'dist/types/core'), join(installed, 'dist/types/core'), { recursive: true });
  const configs = entryPoints.map(configOf);
  const compilerState = CompilerState.create(configs[0]);
  for (const [position, config] of configs.entries()) {
    const { errorCount, apiReportChanged } = Extractor.invoke(config, {
      compilerState,
      localBuild: write,
      printApiReportDiff: !write,
      messageCallback(message) {
        if (/preamble|version-notice|report-not-copied/.test(message.messageId)) message.handled = true;
      },
    });
    const isStale = apiReportChanged && !write;
    if (isStale) console.error(`The API of ${entryPoints[position].name} has changed. If that is meant, add --write.`);
    if (isStale || errorCount > 0) process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
