import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { compare, deployCommand, runnerIn } from './measure';
import { write } from './workload';

function writeSite(site, variables, isSecret) {
  const value = (number) => createHash('sha256').update(String(number)).digest('base64').slice(0, 20);
  const lines = (count, line) => Array.from({ length: count }, (_, number) => `${line(number)}\n`).join('');
  write(
    join(site, 'values.env'),
    lines(variables, (number) => `V${number}=${value(number)}`),
  );
  write(
    join(site, 'files/app.conf'),
    lines(variables * 10, (number) => `key.${number}=\${V${number % variables}}`),
  );
  write(
    join(site, 'deploy.config.ts'),
    `export default {
  target: { localDirectory: './out' },
  variables: [{ file: 'values.env', secret: ${isSecret} }],
  configure: (project) => project.deployment((d) => {
    d.files.add('all', { from: './files' });
    d.filters.template('all', { include: '*' });
  }),
};
`,
  );
  return site;
}

/** Two sizes, to show that the time grows in step with them. */
export function secretJobs({ scratch }, rounds) {
  const { measure } = runnerIn(scratch);
  for (const variables of [2000, 8000]) {
    const deploy = (isSecret) => (round) =>
      measure(
        [...deployCommand, 'deploy'],
        writeSite(join(scratch, `secrets-${variables}-${isSecret}-${round}`), variables, isSecret),
      );
    compare({
      job: `${variables.toLocaleString('en')} secrets, a template of ${(variables * 10).toLocaleString('en')} lines`,
      peer: 'The same as plain values',
      rounds,
      ours: deploy(true),
      theirs: deploy(false),
    });
  }
}
