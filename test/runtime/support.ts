import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { endProcessesIn } from '../support/reaper';
import { component, config, sandbox } from '../support/scenario';

function readProc(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

export function isAlive(pid) {
  return /\) [^ZX]/.test(readProc(pid, 'stat'));
}

/** `note(text)` is a shell line that adds to `events`. `daemon(name)` is one that notes its start and stop. */
const helpers = `
const box = process.env.STOWLINE_HOME.replace(/\\/[^/]*$/, '');
const note = (text) => 'echo "' + text + '" >>' + box + '/events';
const daemon = (name) =>
  'echo $$ >>' + box + '/pids; ' + note('start ' + name) + "; trap '" + note('stop ' + name) + "; exit' TERM; while :; do sleep 1 & wait; done";
const crashOnce = 'if rm ' + box + '/crash 2>/dev/null; then kill -KILL $PPID; exit 1; fi';
`;

export const script = (body) => component(body, helpers);

export function rootConfig(components, rootBlock = '') {
  const folders = components.map((name) => `${name}: './${name}'`).join(', ');
  return config(
    `components: { ${folders} }, configure(project) { project.deployment((d) => { ${rootBlock} }); }`,
    helpers,
  );
}

/** A sandbox with a component for each `deployment` block. `events()` gives what was noted since it was last called. */
export function installation(blocks, { root = '', files = {} } = {}) {
  const scripts = Object.entries(blocks).map(([name, body]) => [`${name}/deploy.config.ts`, script(body)]);
  const box = sandbox({
    'deploy.config.ts': rootConfig(Object.keys(blocks), root),
    ...Object.fromEntries(scripts),
    ...files,
  });
  endProcessesIn(box.directory);
  return Object.assign(box, {
    change: (name, body) => box.write({ [`${name}/deploy.config.ts`]: script(body) }),
    events() {
      const events = box.exists('events') ? box.read('events').trim().split('\n') : [];
      box.write({ events: null });
      return events;
    },
    /** The codes of the errors of a command that must fail. */
    async errors(...args) {
      const { exitCode, json } = await box.run([...(args.length > 0 ? args : ['deploy']), '--json']);
      expect(exitCode).toBe(1);
      return json.errors;
    },
    pids: async (...args) => (await box.run(['status', '--json', ...args])).json.executables.map(({ pid }) => pid),
  });
}

export const codes = (errors) => errors.map(({ code }) => code);

/** The body of a page, or the code of the error. */
export function page(port, path = '/') {
  return new Promise((resolve) => {
    get({ host: '127.0.0.1', port, path, agent: false }, async (response) =>
      resolve(Buffer.concat(await response.toArray()).toString()),
    ).on('error', ({ code }) => resolve(code));
  });
}
