import { sep } from 'node:path';
import type { IndexHeader } from '@stowline/core/run/entry';
import { isWithin, parentOf } from '@stowline/core/support/entry';
import type { ReportData } from './report-data';

type Subject = Pick<IndexHeader, 'localDirectory' | 'shareDirectory' | 'hostType' | 'environment'> & { host?: string };

/** Which installation a report is about, and when it was looked at. */
export function headingOf(subject: Partial<Subject>): Pick<ReportData, 'facts' | 'base'> {
  const { localDirectory = '', shareDirectory = localDirectory, hostType, environment, host } = subject;
  let base = localDirectory;
  while (!isWithin(base, shareDirectory) && parentOf(base) !== base) base = parentOf(base);
  const facts = {
    Environment: environment,
    Host: host,
    'Host type': hostType,
    Target: localDirectory,
    Share: shareDirectory === localDirectory ? undefined : shareDirectory,
    Written: `${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC`,
  };
  return {
    facts: Object.entries(facts).flatMap(([label, name]) => (name ? [{ label, name }] : [])),
    base: { path: parentOf(base) === base ? '' : base + sep },
  };
}
