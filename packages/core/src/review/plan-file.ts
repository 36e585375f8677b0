import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { readUserText } from '../formats/text';
import { errorCode, errorMessage, StowlineError } from '../support/error';
import { isRecord } from '../support/is-record';
import { writeAtomically } from '../support/write-atomically';
import { allowances, planFormat, planVersion, type SavedPlan } from './saved-plan';

/** Room for about a million changed paths. */
const largestPlanBytes = 256 * 2 ** 20;

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === 'string';
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const tableOf =
  (check: Check): Check =>
  (value) =>
    isRecord(value) && Object.values(value).every(check);
const shaped =
  (checks: Readonly<Record<string, Check>>): Check =>
  (value) =>
    isRecord(value) && Object.entries(checks).every(([name, check]) => check(value[name]));

const isFlat = tableOf(isText);
const fieldChecks: Readonly<Record<Exclude<keyof SavedPlan, 'format'>, Check>> = {
  version: (value) => value === planVersion,
  environment: optional(isText),
  hostType: optional(isText),
  targets: shaped({ local: isFlat, share: isFlat }),
  allows: listOf((value) => allowances.some((name) => name === value)),
  lastRun: Number.isInteger,
  key: optional(isText),
  modules: isFlat,
  selectors: tableOf(shaped({ revision: isText, builds: optional(isFlat) })),
  moduleScripts: isFlat,
  scripts: tableOf(isFlat),
  variables: tableOf(isFlat),
  declarations: tableOf(shaped({ task: isText })),
  steps: listOf(isText),
  paths: tableOf(shaped({ action: isText, before: optional(isFlat), after: optional(isFlat) })),
};

function invalidPlan(file: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'INVALID_PLAN',
    message: `The plan ${file} ${cause}.`,
    hint: "Give a file that 'deploy plan --out' has written. Nothing has been changed.",
  });
}

/** JSON with one line for each path, so that it can be searched and compared. */
export function formatPlan(plan: SavedPlan): string {
  const formatField = ([name, value]: [string, unknown]): string => {
    const [rows, open, close] = Array.isArray(value)
      ? [value.map((item) => JSON.stringify(item)), '[', ']']
      : [
          Object.entries(isRecord(value) ? value : {}).map((row) => row.map((cell) => JSON.stringify(cell)).join(': ')),
          '{',
          '}',
        ];
    const text = rows.length > 0 ? `${open}\n    ${rows.join(',\n    ')}\n  ${close}` : JSON.stringify(value);
    return `  "${name}": ${text}`;
  };
  const fields = Object.entries(plan).filter(([, value]) => value !== undefined);
  return `{\n${fields.map(formatField).join(',\n')}\n}\n`;
}

export function readPlanBytes(file: string): Buffer {
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw invalidPlan(file, 'is a folder');
    if (stats.size > largestPlanBytes) throw invalidPlan(file, 'is larger than 256 MiB, the limit for a plan');
    return readFileSync(file);
  } catch (error) {
    if (error instanceof StowlineError) throw error;
    throw invalidPlan(file, errorCode(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${errorCode(error)})`);
  }
}

export function parsePlan(bytes: Uint8Array, file: string): SavedPlan {
  let plan: unknown;
  try {
    plan = JSON.parse(readUserText(bytes, file));
  } catch {
    // The parser's message would quote a file that may be anything.
    throw invalidPlan(file, bytes.length === 0 ? 'is empty' : 'is not JSON, or has been cut short');
  }
  if (!isRecord(plan) || plan.format !== planFormat) {
    const isOfFleet = isRecord(plan) && String(plan.format).includes('fleet');
    throw invalidPlan(file, isOfFleet ? "is for 'deploy fleet deploy --plan'" : 'is no saved plan');
  }
  if (typeof plan.version === 'number' && plan.version > planVersion) {
    throw new StowlineError({
      code: 'PLAN_TOO_NEW',
      message: `The plan ${file} has format version ${plan.version}, and this Stowline reads up to version ${planVersion}.`,
      hint: 'Apply it with the Stowline that wrote it, or plan again. Nothing has been changed.',
    });
  }
  const [damaged] = Object.entries(fieldChecks).find(([name, check]) => !check(plan[name])) ?? [];
  if (damaged) throw invalidPlan(file, `is damaged in its '${damaged}'`);
  return plan as unknown as SavedPlan;
}

export function planNotWritten(file: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'PLAN_NOT_WRITTEN',
    message: `The plan cannot be written to ${file}: ${cause}.`,
    hint: 'Give --out another file.',
  });
}

export function writePlanFile(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeAtomically(file, text);
  } catch (error) {
    throw planNotWritten(file, errorCode(error) ?? errorMessage(error));
  }
}
