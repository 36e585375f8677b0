import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, deployCommand, runnerIn, shell } from './measure';
import { write } from './workload';

const path = "//item[@n='7']/@n";

function writeSite(site, xml) {
  write(join(site, 'files/a.xml'), xml);
  write(
    join(site, 'deploy.config.ts'),
    `export default {
  target: { localDirectory: './out' },
  configure: (project) => project.deployment((d) => {
    d.files.add('all', { from: './files' });
    d.filters.xmlContent('edit', { include: 'a.xml', set: { ${JSON.stringify(path)}: 'new' } });
  }),
};
`,
  );
  return site;
}

/** Two sizes, to show that the time grows in step with them. */
export function xmlJobs({ scratch }, rounds) {
  const { measure } = runnerIn(scratch);
  for (const elements of [150_000, 600_000]) {
    const items = Array.from({ length: elements }, (_, number) => `<item n="${number}"/>\n`);
    const xml = `<?xml version="1.0"?>\n<items>\n${items.join('')}</items>\n`;
    const siteOf = (round) => join(scratch, `xml-${elements}-${round}`);
    const sites = Array.from({ length: rounds }, (_, round) => writeSite(siteOf(round), xml));
    const edit = `printf 'cd %s\\nset new\\nsave by-xmllint.xml\\n' "$1" | xmllint --shell files/a.xml`;
    compare({
      job: `One edit in XML of ${(xml.length / 1e6).toFixed(0)} MB with ${elements.toLocaleString('en')} elements`,
      peer: '`xmllint --shell`',
      rounds,
      ours: (round) => measure([...deployCommand, 'deploy'], sites[round]),
      theirs: (round) => measure(shell(edit, path), sites[round]),
    });
    const [ours, theirs] = ['out/a.xml', 'by-xmllint.xml'].map((name) => readFileSync(join(sites[0], name), 'utf8'));
    if (ours !== theirs || ours === xml) throw new Error('Stowline and xmllint did not make the same edit.');
  }
}
