// What the manual promises about a run, as checks on the trees before and after it. It shares no code with the engine,
// and reads nothing of its state. A tree maps paths to texts; a file's name says which handler it has.

export const conflictSuffix = '.stowline-new';

export const handlerOf = (path) => /(\w+)\.\w+$/.exec(path)[1];
export const parse = (text) =>
  Object.fromEntries([...text.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key, value]));
export const print = (values) => Object.entries(values).reduce((text, [key, value]) => `${text}${key}=${value}\n`, '');
export const isOperators = (value) => value?.startsWith('mine') ?? false;
export const isSideFile = (path) => path.endsWith(conflictSuffix) || /-backup\d*$/.test(path);

function mergedByKey(base, local, next) {
  const [before, mine, theirs] = [base, local, next].map(parse);
  const keys = Object.keys(theirs);
  if (keys.some((key) => new Set([before[key], mine[key], theirs[key]]).size === 3)) return undefined;
  return print(Object.fromEntries(keys.map((key) => [key, mine[key] === before[key] ? theirs[key] : mine[key]])));
}

/**
 * What a deploy makes of one path. `written` is what was last deployed there, and `base` the version that a merge starts
 * from. Returns the text and the version that the installation is then at, or 'refused'.
 */
export function deployed(path, { live, written, base, wanted }) {
  const handler = handlerOf(path);
  if (wanted === undefined && written === undefined) return { text: live };
  if (live === written || live === wanted) return { text: wanted, written: wanted };
  if (handler === 'abort') return 'refused';
  if (handler === 'over' || handler === 'backup') return { text: wanted, written: wanted };
  if (wanted === undefined) return { text: live };
  if (handler !== 'merge') return { text: live, written };
  if (live === undefined) return { text: wanted, written: wanted };
  const text = base === undefined ? undefined : mergedByKey(base, live, wanted);
  return text === undefined ? { text: live, written, beside: wanted } : { text, written: wanted };
}

/**
 * Why a rollback's result at one path is wrong, if it is. `once` is what the host had when the release last stood, and
 * `meddled` says that the operator has been at the file since.
 */
export function faultAfterRollback(path, { result, live, once, shipped, newer, meddled }) {
  if (handlerOf(path) !== 'merge' || [result, live, once, shipped].includes(undefined)) {
    const isOwnEdit = meddled && (result === live || result === shipped || result?.includes('mine'));
    return result === once || isOwnEdit ? undefined : `it is ${result}, and was ${once}`;
  }
  const [now, before, earlier, original, later] = [result, live, once, shipped, newer ?? ''].map(parse);
  for (const key of Object.keys(original)) {
    const isNewEdit = isOperators(before[key]) && before[key] !== earlier[key] && before[key] !== later[key];
    const allowed = isNewEdit
      ? [before[key]]
      : meddled
        ? [earlier[key], original[key], before[key], ...(isOperators(now[key]) ? [now[key]] : [])]
        : [earlier[key]];
    if (!allowed.includes(now[key])) return `${key} is ${now[key]}, and not one of ${allowed}`;
  }
  return undefined;
}
