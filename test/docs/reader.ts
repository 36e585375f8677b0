import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryDirectory } from '../support/temporary';
import { blocksOf, checkout, fileNamedBy } from './pages';

const shownFolder = '/srv/shop';

/** The history's times and users differ on every machine, and with them the widths of its columns. */
function comparable(transcript: string): string {
  return transcript
    .replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC +(\S+ as )?\S+@\S+ +/g, '<when and who> ')
    .replace(/Who +/, 'Who ');
}

/** Does in an empty folder what a page tells its reader to do. */
export class Reader {
  private readonly home = temporaryDirectory();
  readonly folder = join(this.home, 'shop');

  /** `launcher` is a shell script that stands in for the command. */
  constructor(launcher?: string) {
    mkdirSync(this.folder);
    if (launcher) writeFileSync(join(this.home, 'deploy'), launcher, { mode: 0o755 });
    else symlinkSync(join(checkout, 'dist/deploy.js'), join(this.home, 'deploy'));
  }

  /** What a terminal would show. The command must succeed. */
  type(command: string): string {
    const PATH = [this.home, dirname(process.execPath), process.env.PATH].join(':');
    const { stdout, status } = spawnSync('sh', ['-c', `exec 2>&1; ${command}`], {
      cwd: this.folder,
      env: { PATH, HOME: this.home },
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(`${command} exited with ${status}:\n${stdout}`);
    return `$ ${command}\n${stdout.replaceAll(`Z:${this.folder}`, this.folder).replaceAll(this.folder, shownFolder)}`;
  }

  /** Writes the file that the example names, or else adds it to the block of the config from `deploy init`. */
  save(code: string): void {
    const name = fileNamedBy(code);
    const path = join(this.folder, name ?? 'deploy.config.ts');
    const [, imports, body] = /^((?:import .*\n)*)([\s\S]*)/.exec(code);
    const extended = () => imports + readFileSync(path, 'utf8').replace(/^ {4}\}\);$/m, (end) => body + end);
    writeFileSync(path, name ? code : extended());
  }

  write(name: string, text: string): void {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), text);
  }

  follow(text: string): void {
    for (const { language, code } of blocksOf(text)) {
      if (language === 'ts') this.save(code);
      const settingsFile = /^(yaml|properties)$/.test(language) && /^# (\S+\.\w+)\n/.exec(code)?.[1];
      if (settingsFile) this.write(settingsFile, code);
      if (language !== 'console') continue;
      const shown = [...code.matchAll(/^\$ (.*)/gm)].map(([, command]) => this.type(command)).join('');
      expect(comparable(shown)).toBe(comparable(code));
    }
  }
}
