import { component, config, sandbox, under } from '../support/scenario';

const foreign = 'foreign.txt';

/** A sandbox whose target, `out`, already holds a file that is not ours. */
export function installation(files, options = {}) {
  return sandbox({ [`out/${foreign}`]: 'not ours', ...files }, options);
}

/** The files of a deployment with one component, `app`, whose `deployment` block is `body`. */
export function app(body, fields = '') {
  return {
    'deploy.config.ts': config(`components: { app: './app' }, ${fields}`),
    'app/deploy.config.ts': component(body),
  };
}

/** A line of a `deployment` block that deploys the component's folder `files`. */
export const allFiles = `d.files.add('main', { from: './files' });`;

/** Replaces the folder `app/files` with these. */
export function release(files) {
  return { 'app/files': null, 'app/files/': {}, ...under('app/files', files) };
}

/** What is in `out` besides the foreign file, which must be as it was. */
export function target(box, options = {}) {
  const { [foreign]: text, ...tree } = box.tree('out', options);
  expect(text).toBe(options.modes ? '0644 not ours' : 'not ours');
  return tree;
}

/** Runs a command, `deploy` by default, and checks that a second run changes nothing. Returns the first. */
export async function converge(box, ...args) {
  const first = await box.deploy(...args);
  const tree = target(box, { modes: true });
  expect((await box.deploy(...args)).json.changes).toEqual([]);
  expect(target(box, { modes: true })).toEqual(tree);
  return { ...first, tree: target(box) };
}

/** Checks that a command fails with hints, no stack trace and no change. Returns its errors, with relative paths. */
export async function refused(box, ...args) {
  const before = box.tree('out', { modes: true });
  const { exitCode, stderr, json } = await box.run([...(args.length > 0 ? args : ['deploy']), '--json']);
  expect({ exitCode, stderr }).toEqual({ exitCode: 1, stderr: expect.not.stringMatching(/:\d+:\d+\)?$/m) });
  expect(box.tree('out', { modes: true })).toEqual(before);
  for (const { hint } of json.errors) expect(hint).toMatch(/\w/);
  return relative(box, json.errors);
}

export function relative(box, value) {
  return JSON.parse(JSON.stringify(value).replaceAll(`${box.directory}/`, ''));
}

/** Such as `create out/a`, sorted. */
export function changesOf(box, { json }) {
  return relative(
    box,
    json.changes.map(({ action, path }) => `${action} ${path}`),
  ).sort();
}

export function problem(code, text = '', location = undefined) {
  return expect.objectContaining({ code, message: expect.stringContaining(text), ...(location && { location }) });
}
