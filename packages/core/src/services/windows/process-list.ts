import { askSystem } from './system-program';

export interface ListedProcess {
  readonly pid: number;
  /** Stays when the parent ends, and so may name a later process that got the same pid. */
  readonly parent: number;
  /** In milliseconds, where the system tells. */
  readonly born?: number;
}

/** Only single quotes, which pass through a command line unchanged, and nothing that a constrained PowerShell forbids. */
const script = `Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object {
'{0:yyyyMMddHHmmss.ffffff}+000 {1} {2}' -f $_.CreationDate.ToUniversalTime(), $_.ParentProcessId, $_.ProcessId }`;
const invariant = 'try { [cultureinfo]::CurrentCulture = [cultureinfo]::InvariantCulture } catch {};';

/** Current Windows has no wmic, which is the quicker. Wine has no PowerShell, and its wmic knows no times. */
const sources: [string, ...string[]][] = [
  ['wbem\\wmic.exe', 'process', 'get', 'CreationDate,ParentProcessId,ProcessId'],
  ['wbem\\wmic.exe', 'process', 'get', 'ParentProcessId,ProcessId'],
  [
    'WindowsPowerShell\\v1.0\\powershell.exe',
    '-NoProfile',
    '-NonInteractive',
    '-Command',
    `${invariant} ${script.replace('\n', ' ')}`,
  ],
];
let working: (typeof sources)[number] | undefined;

/** WMI writes local time, and then its distance from UTC in minutes. */
function timeOf(text: string): number {
  const iso = text.replace(/^(....)(..)(..)(..)(..)(..\....).*/, '$1-$2-$3T$4:$5:$6Z');
  return Date.parse(iso) - Number(text.slice(-4)) * 60_000;
}

export function parseProcesses(text: string): ListedProcess[] {
  return [...text.matchAll(/^(\d{14}\.\d{6}[+-]\d{3})? *(\d+) +(\d+)\s*?$/gm)].map(([, time, parent, pid]) => ({
    pid: Number(pid),
    parent: Number(parent),
    born: time ? timeOf(time) : undefined,
  }));
}

/** Oldest first. Nothing if this machine has no means to list them. */
export async function listProcesses(): Promise<ListedProcess[] | undefined> {
  for (const source of working ? [working] : sources) {
    const listed = parseProcesses((await askSystem(...source)).text);
    if (!listed.some(({ pid }) => pid === process.pid)) continue;
    working = source;
    return listed;
  }
  return undefined;
}
