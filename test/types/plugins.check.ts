import { definePlugin, defineResourceType, StowlineError } from 'stowline';
import type * as testing from 'stowline/testing';
import { same } from './same';

declare module 'stowline' {
  interface Project {
    region: string;
  }
}

export const job = defineResourceType<{ schedule: string }>({
  name: 'job',
  inspect: ({ spec }) => (spec.schedule === '' ? 'missing' : 'ok'),
});
// @ts-expect-error: no such state
defineResourceType({ name: 'wrong', inspect: () => 'gone' });

export const plugin = definePlugin({
  name: 'jobs',
  resourceTypes: [job],
  extend(project) {
    project.region = 'north';
  },
  apply(project) {
    project.deployment((d) => {
      d.resources.add('nightly', { type: job, spec: { schedule: project.region } });
      // @ts-expect-error: the spec is that of the type
      d.resources.add('wrong', { type: job, spec: { schedule: 3 } });
    });
  },
  steps(run) {
    const specs = run.resources(job, 'after').map(({ spec }) => spec);
    same<typeof specs, { schedule: string }[]>(true);
    return [{ phase: 'verify', description: 'Checks the jobs', run: ({ print }) => print('ok') }];
  },
});
// @ts-expect-error: a plugin needs a name
definePlugin({ apply() {} });
// @ts-expect-error: no such phase
definePlugin({ name: 'wrong', steps: () => [{ phase: 'during', description: '', run() {} }] });
// @ts-expect-error: an error says what to do next
new StowlineError({ code: 'FAILED', message: 'It failed.' });

same<keyof typeof testing, 'createSandbox'>(true);
same<Awaited<ReturnType<testing.Sandbox['run']>>['exitCode'], number | null>(true);
