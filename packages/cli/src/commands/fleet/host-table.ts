import type { FleetObserver, HostReport } from '@stowline/core/fleet/entry';
import { type Reporter, redact } from '@stowline/core/support/entry';
import type { Terminal } from '../../output/terminal';
import { table } from '../../output/words';
import { formatBytes } from './format-bytes';

const redrawMs = 100;
const atRest = new Set(['waiting', 'ready', 'changed', 'unchanged', 'ok', 'differs', 'skipped', 'rolled-back']);
/** What a log is told of; the rest passes too quickly to be worth a line. */
const logged = new Set([
  'ready',
  'draining',
  'running',
  'watching',
  'rejoining',
  'changed',
  'unchanged',
  'failed',
  'rolled-back',
]);

/** A row for each host that is redrawn on a terminal, and a line for each change of state anywhere else. */
export class HostTable implements FleetObserver {
  private readonly isLive: boolean;
  private readonly lastLogged = new Map<HostReport, string>();
  private reports: readonly HostReport[] = [];
  private linesDrawn = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly terminal: Terminal,
    mayDraw: boolean,
  ) {
    this.isLive = mayDraw && process.stderr.isTTY === true && process.env.TERM !== 'dumb' && !terminal.options.quiet;
  }

  /** The terminal, with the table taken away before anything else is written or asked. */
  reporter(): Reporter {
    return new Proxy(this.terminal, {
      get: (terminal, key): unknown => {
        const member = Reflect.get(terminal, key);
        if (typeof member !== 'function') return member;
        return (...args: unknown[]): unknown => {
          if (key === 'debug' && !terminal.options.verbose) return undefined;
          if (key === 'progress' && this.isLive) return undefined;
          this.clear();
          this.drawSoon();
          return member.apply(terminal, args);
        };
      },
    });
  }

  begin(reports: readonly HostReport[]): void {
    this.reports = reports;
    this.drawSoon();
  }

  update(report: HostReport): void {
    this.drawSoon();
    if (this.isLive || !logged.has(report.state) || this.lastLogged.get(report) === report.state) return;
    this.lastLogged.set(report, report.state);
    this.terminal.info(`${report.name}: ${report.state}`);
  }

  end(): void {
    clearTimeout(this.timer);
    this.clear();
    this.reports = [];
  }

  private drawSoon(): void {
    if (this.isLive) this.timer ??= setTimeout(() => this.draw(), redrawMs).unref();
  }

  private clear(): void {
    if (this.linesDrawn > 0) process.stderr.write(`\x1b[${this.linesDrawn}A\r\x1b[J`);
    this.linesDrawn = 0;
  }

  private draw(): void {
    this.timer = undefined;
    if (this.reports.length === 0) return;
    // The cursor cannot go back above the screen, so a long list shows the hosts that are at work or have failed.
    const room = Math.max(1, (process.stderr.rows || 24) - 3);
    const urgent = this.reports.toSorted((a, b) => Number(atRest.has(a.state)) - Number(atRest.has(b.state)));
    const shown = new Set(urgent.slice(0, room));
    const rows = this.reports
      .filter((report) => shown.has(report))
      .map(({ name, hostType = '', state, bytesSent, detail = '' }) =>
        [name, hostType, state.padEnd(11), formatBytes(bytesSent).padStart(8), detail].map((cell) =>
          redact(cell).replace(/\p{Cc}/gu, ' '),
        ),
      );
    const more = this.reports.length - shown.size;
    const lines = [...table(rows).split('\n'), ...(more > 0 ? [`… and ${more} more`] : [])];
    this.clear();
    // Wrapping is switched off, as a row that wrapped would be one more than is cleared.
    process.stderr.write(`\x1b[?7l${lines.join('\n')}\x1b[?7h\n`);
    this.linesDrawn = lines.length;
  }
}
