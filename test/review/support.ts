import type { Sandbox } from 'stowline/testing';
import { config, errorsOf } from '../support/scenario';

/** A config whose `deployment` block is `body`. */
export function site(body: string, fields = ''): string {
  return config(`${fields}\nconfigure(project) { project.deployment((d) => {\n${body}\n}); }`);
}

/** The differences for which `plan.json` is refused, with the sandbox's path left out. Nothing may have changed. */
export async function staleness(box: Sandbox, ...args: string[]): Promise<string[]> {
  const snapshot = (): object[] =>
    ['out', '.deploy'].map((name) => (box.exists(name) ? box.tree(name, { modes: true }) : {}));
  const before = snapshot();
  const [{ code, message }] = await errorsOf(box, ['deploy', '--plan', 'plan.json', ...args]);
  expect({ code, message }).toMatchObject({ code: 'PLAN_STALE' });
  expect(snapshot()).toEqual(before);
  return message.replaceAll(`${box.directory}/`, '').split('\n  ').slice(1);
}
