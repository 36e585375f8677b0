import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, tsc } from '../authoring/support';
import { checkout } from '../support/requirements';

const reports = readdirSync(join(checkout, 'api')).map((name) => [
  name,
  readFileSync(join(checkout, 'api', name), 'utf8'),
]);

test('the built types accept what is right and refuse what is wrong', async () => {
  expect(await execute(__dirname, tsc)).toBe('');
});

test('the reports in api/ are those of the built types', async () => {
  await expect(execute(checkout, process.execPath, 'scripts/api-report.mjs')).resolves.not.toContain('changed');
});

test.each(reports)('%s has no any', (_name, report) => {
  expect(report).toMatch(/^export function /m);
  expect(report.match(/^.*\bany\b.*$/gm)).toBeNull();
});
