import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { type Problem, throwProblems } from '../support/error';
import { problemsOf } from '../support/problems-of';
import { type HaltFlag, newHaltFlag, raise } from './halt';
import type { JobInput, JobName, JobOutput } from './jobs';
import { resetV8 } from './v8-settings';

interface Answer {
  readonly output?: unknown;
  readonly problems?: readonly Problem[];
}

interface Member {
  readonly worker: Worker;
  readonly halt: HaltFlag;
  readonly waiting: ((answer: Answer) => void)[];
  lastAnswer?: Promise<Answer>;
}

/** Nothing lives long in a worker, so a larger young generation would only be memory. */
const resourceLimits = { maxYoungGenerationSizeMb: 3 };

/** Node aborts the whole process if a thread is terminated while it sets up zlib, so its jobs give up first. */
async function dismiss({ worker, halt, lastAnswer }: Member): Promise<void> {
  raise(halt);
  await lastAnswer;
  await worker.terminate();
}

/** Worker threads, started only when a job finds none idle. */
export class WorkerPool {
  private members: Member[] = [];
  private stopped: Promise<unknown> = Promise.resolve();

  constructor(readonly size: number) {}

  /** Lets the threads boot while the main one is still busy preparing their work. */
  warmUp(): void {
    while (this.members.length < this.size) this.start();
  }

  /** A thread that has started and has nothing to do, as after a survey. */
  get hasIdle(): boolean {
    return this.members.some(({ waiting }) => waiting.length === 0);
  }

  async run<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobOutput<Name>> {
    const [idlest] = this.members.toSorted((a, b) => a.waiting.length - b.waiting.length);
    const member = idlest && (idlest.waiting.length === 0 || this.members.length >= this.size) ? idlest : this.start();
    member.lastAnswer = new Promise<Answer>((resolve) => {
      member.waiting.push(resolve);
      member.worker.ref();
      member.worker.postMessage({ name, input });
    });
    const answer = await member.lastAnswer;
    throwProblems(answer.problems ?? []);
    return answer.output as JobOutput<Name>;
  }

  /** Once this has settled, no worker writes any more. The pool can be used again. */
  async stop(): Promise<void> {
    const hadThreads = this.members.length > 0;
    this.stopped = Promise.all([this.stopped, ...this.members.map(dismiss)]);
    this.members = [];
    await this.stopped;
    resetV8({ hadThreads });
  }

  private start(): Member {
    // Loaded here, as a small run starts no thread.
    const threads = process.getBuiltinModule('node:worker_threads');
    resetV8({ hadThreads: this.members.length > 0 });
    const halt = newHaltFlag();
    const member: Member = {
      worker: new threads.Worker(join(__dirname, 'worker.js'), { resourceLimits, workerData: halt }),
      halt,
      waiting: [],
    };
    const failAll = (error: unknown): void => {
      for (const resolve of member.waiting.splice(0)) resolve({ problems: problemsOf(error) });
    };
    member.worker.on('message', (answer: Answer) => {
      member.waiting.shift()?.(answer);
      if (member.waiting.length === 0 && this.members.includes(member)) member.worker.unref();
    });
    member.worker.on('error', failAll);
    member.worker.on('exit', () => failAll('A worker thread has stopped.'));
    // An idle thread must not hide that a script waits for nothing.
    member.worker.unref();
    this.members.push(member);
    return member;
  }
}
