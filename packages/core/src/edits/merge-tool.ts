import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isBinary } from '../formats/text';
import { StowlineError } from '../support/error';
import { removeTree } from '../support/files';
import { isWindows, printablePath } from '../support/paths';
import { searchableText } from '../support/secrets/registry';
import { conflictMarker, type Sides, withMarkers } from './conflict-markers';

const names = ['BASE', 'LOCAL', 'REMOTE', 'MERGED'] as const;
const mentionsFile = /[$%]\{?(?:BASE|LOCAL|REMOTE|MERGED)\b/;

/** The arguments of tools that are named without any. Every other program is an editor, and gets the marked file. */
const knownTools: Readonly<Record<string, string>> = {
  vimdiff: 'MERGED LOCAL REMOTE',
  meld: 'LOCAL MERGED REMOTE',
  kdiff3: 'BASE LOCAL REMOTE -o MERGED',
};

function commandLine(tool: string): string {
  if (mentionsFile.test(tool)) return tool;
  const variable = (name: string): string => (isWindows ? `"%${name}%"` : `"$${name}"`);
  return `${tool} ${(Object.hasOwn(knownTools, tool) ? (knownTools[tool] as string) : 'MERGED').replace(/[A-Z]{4,}/g, variable)}`;
}

function gitsTool(): string | undefined {
  const setting = (name: string): string | undefined =>
    spawnSync('git', ['config', '--get', name], { encoding: 'utf8' }).stdout?.trim() || undefined;
  const name = setting('merge.tool');
  return name && (setting(`mergetool.${name}.cmd`) ?? (Object.hasOwn(knownTools, name) ? name : undefined));
}

export function chooseTool(named: string | undefined): string {
  const { STOWLINE_MERGE_TOOL, VISUAL, EDITOR } = process.env;
  const tool = named || STOWLINE_MERGE_TOOL || gitsTool() || VISUAL || EDITOR;
  if (tool) return tool;
  throw new StowlineError({
    code: 'MERGE_TOOL_FAILED',
    message: 'No merge tool or editor is set.',
    hint: 'Name one, as in --tool=vimdiff, or set STOWLINE_MERGE_TOOL or EDITOR.',
  });
}

/** The files lie in the state, as they may hold secrets. The names reach the tool as variables, so they stay text. */
export async function runMergeTool(
  tool: string,
  path: string,
  sides: Sides,
  stateDirectory: string,
  faultOf: (merged: Uint8Array) => Promise<string | undefined>,
): Promise<Uint8Array> {
  const folder = mkdtempSync(join(stateDirectory, 'resolve-'));
  const isText = Object.values(sides).every((bytes) => !isBinary(bytes) && !bytes.includes(0));
  const contents = {
    BASE: sides.base,
    LOCAL: sides.local,
    REMOTE: sides.next,
    MERGED: isText ? withMarkers(sides) : sides.local,
  };
  const files = Object.fromEntries(names.map((name) => [name, join(folder, `${name}.${basename(path).slice(-200)}`)]));
  const result = files.MERGED as string;
  for (const name of names) writeFileSync(files[name] as string, contents[name], { mode: 0o600 });

  // Its output goes to the terminal, but not into that of --json.
  const child = spawn(commandLine(tool), { shell: true, stdio: [0, 2, 2], env: { ...process.env, ...files } });
  const [code, signal] = await once(child, 'exit');
  let merged: Uint8Array | undefined;
  try {
    merged = readFileSync(result);
  } catch {
    // Told below.
  }
  const markers = (bytes: Uint8Array): number => searchableText(bytes).match(conflictMarker)?.length ?? 0;
  const fault =
    code !== 0
      ? `it ended with ${code ?? signal}`
      : !merged
        ? 'it removed the file that it was to write'
        : markers(merged) > Math.max(markers(sides.local), markers(sides.next))
          ? 'conflict markers are left'
          : await faultOf(merged);
  const holdsWork = merged !== undefined && Buffer.compare(merged, contents.MERGED) !== 0;
  if (!fault || !holdsWork) removeTree(folder);
  if (!fault && merged) return merged;
  throw new StowlineError({
    code: 'MERGE_TOOL_FAILED',
    message: `The merge tool has not settled ${printablePath(path)}: ${fault}.`,
    hint: `Nothing has been changed. ${holdsWork ? `What you wrote is kept in ${printablePath(result)}.` : 'Run it again, or choose --mine or --new.'}`,
  });
}
