import { createHash } from 'node:crypto';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { RunOptions } from '@stowline/core/run/entry';
import {
  errorCode,
  errorMessage,
  hasSecrets,
  isStowlineError,
  lstatIfPresent,
  printablePath,
  problemsOf,
  redactField,
  replacePrivate,
  StowlineError,
} from '@stowline/core/support/entry';
import type { ReportData } from './report-data';

const opening = '<!doctype html>\n<!-- A Stowline report -->';

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** The data is the only part that varies, and without a `<` it cannot end its element. */
function pageOf(data: ReportData): string {
  // The build puts these beside the command.
  const script = readFileSync(join(__dirname, 'report.js'), 'utf8');
  const styles = readFileSync(join(__dirname, 'report.css'), 'utf8');
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(styles)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  const json = JSON.stringify(data, hasSecrets() ? redactField : undefined).replaceAll('<', '\\u003c');
  return `${opening}
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Stowline ${data.command}</title>
<style>${styles}</style>
</head>
<body>
<noscript>This report needs JavaScript. It makes no request to anywhere.</noscript>
<script type="application/json" id="data">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}

/** A slip of the tab key must not cost the config or a deployed page. An empty file is what `mktemp` leaves. */
function mayReplace(file: string): boolean {
  const stats = lstatIfPresent(file);
  if (!stats?.isFile() || stats.size === 0) return stats?.isFile() ?? true;
  const start = Buffer.alloc(opening.length + 8);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, start);
  } finally {
    closeSync(descriptor);
  }
  return start.toString().replace('\r', '').includes(opening);
}

/** Writes the page for its owner alone, as diffs of configuration are sensitive even without their secrets. */
export function writeReport(name: string, data: ReportData, { workingDirectory, reporter }: RunOptions): void {
  const file = resolve(workingDirectory, name);
  const page = pageOf(data);
  const failure = (cause: string, hint: string): StowlineError =>
    new StowlineError({
      code: 'REPORT_NOT_WRITTEN',
      message: `The report cannot be written to ${printablePath(file)}: ${cause}.`,
      hint,
    });
  try {
    if (!mayReplace(file))
      throw failure(
        'what is there is not an earlier report',
        'Give --html another file name, or remove what is there.',
      );
    replacePrivate(file, [page], false);
  } catch (error) {
    if (isStowlineError(error)) throw error;
    throw ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')
      ? failure(`there is no folder ${printablePath(dirname(file))}`, 'Create the folder, or choose another.')
      : failure(errorMessage(error), problemsOf(error)[0]?.hint ?? '');
  }
  reporter.info(`The report is in ${printablePath(file)}.`);
}
