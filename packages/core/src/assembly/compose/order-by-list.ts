import { resolve } from 'node:path';
import { readUserText } from '../../formats/text';
import type { Dependency } from '../../repository/descriptor';
import { moduleKey } from '../../repository/module-id';
import { checkOptions, invalid } from '../../support/check-options';
import { type Problem, StowlineError, throwProblems } from '../../support/error';
import { readIfPresent, statIfPresent } from '../../support/files';
import { suggest } from '../../support/suggest';
import type { OrderEntry } from '../definitions/assembly';
import { selects } from '../selects';
import type { OrderContext } from './order-context';
import { confsNamed } from './subsets';

interface Listed {
  readonly name: string;
  /** Someone wrote it down, as opposed to a member of a listed assembly. */
  readonly isTyped: boolean;
  readonly location?: string;
}

function readOrderFile(file: string): Listed[] {
  const bytes = statIfPresent(file)?.isFile() ? readIfPresent(file) : undefined;
  if (!bytes) {
    const hint = "Check the path: it is relative to the assembly's definition.";
    throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message: `The order file ${file} does not exist.`, hint });
  }
  return readUserText(bytes, file)
    .split(/\r\n?|\n/)
    .map((line, index) => ({ name: line.replace(/#.*/, '').trim(), isTyped: true, location: `${file}:${index + 1}` }))
    .filter(({ name }) => name !== '');
}

async function expand(entry: OrderEntry, { directory, bases, loader, versions }: OrderContext): Promise<Listed[]> {
  if (typeof entry === 'string') return [{ name: entry.trim(), isTyped: true }];
  if (entry instanceof Object && 'optional' in entry) return [{ name: String(entry.optional), isTyped: false }];
  const options: { file?: string; assembly?: string } = entry;
  checkOptions("An entry of 'order'", options, { file: 'string', assembly: 'string' });
  const { file, assembly } = options;
  if (file !== undefined && assembly === undefined) return readOrderFile(resolve(directory, file));
  if (file !== undefined || assembly === undefined) {
    throw invalid("An entry of 'order' needs either 'file' or 'assembly'.", 'Give one of the two.');
  }
  const base = bases.find(({ published }) => moduleKey(published.descriptor.id) === assembly);
  const { descriptor } = base?.published ?? (await loader.require(await versions.complete(assembly)));
  return descriptor.dependencies.map((member) => ({ name: moduleKey(member), isTyped: false }));
}

export function orderById(members: readonly Dependency[]): Dependency[] {
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return members.toSorted((a, b) => compare(a.org, b.org) || compare(a.name, b.name));
}

/** Every cartridge has to be listed, as its place decides what overrides what. Other members follow by id. */
export async function orderByList(
  members: readonly Dependency[],
  entries: readonly OrderEntry[],
  context: OrderContext,
): Promise<Dependency[]> {
  const list: Listed[] = [];
  for (const entry of entries) list.push(...(await expand(entry, context)));
  const problems: Problem[] = [];
  const names = context.everyone.map(({ name }) => name);
  for (const { name, isTyped, location } of list) {
    if (!isTyped || context.everyone.some((member) => selects(name, member))) continue;
    context.reporter.warn(`${location ?? 'The order'} lists '${name}', which is no member. ${suggest(name, names)}`);
  }
  const places = new Map<Dependency, number>();
  for (const member of members) {
    const mentions = list.filter(({ name }) => selects(name, member));
    const [typed, again] = mentions.filter(({ isTyped }) => isTyped);
    const mention = typed ?? mentions[0];
    if (mention) places.set(member, list.indexOf(mention));
    if (!again) continue;
    const message = `The order lists '${member.name}' twice.`;
    problems.push({ code: 'INVALID_ORDER', message, hint: 'Remove one of them.', location: again.location });
  }
  const others = orderById(members.filter((member) => !places.has(member)));
  const cartridgeConfs = confsNamed(context.subsets, ['environments', 'initTypes']);
  const missing = others.filter(({ mapping }) => cartridgeConfs.some((conf) => mapping.has(conf)));
  if (missing.length > 0) {
    problems.push({
      code: 'INVALID_ORDER',
      message: `The order lacks these cartridges: ${missing.map(({ name }) => name).join(', ')}.`,
      hint: "Add each at its place. An entry { assembly: 'org:name' } stands for the members of an inherited assembly.",
    });
  }
  throwProblems(problems);
  return [...[...places].sort((a, b) => a[1] - b[1]).map(([member]) => member), ...others];
}
