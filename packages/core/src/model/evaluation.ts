import { type Declared, declaredHere, scriptError } from '../scripts/script-location';
import { StowlineError } from '../support/error';

/** Whose `deployment` blocks run first. The operator has the last word. */
const roles = ['component', 'plugin', 'assembly', 'operator'] as const;

/** Whose code is running. */
export interface Author {
  readonly role: (typeof roles)[number];
  /** The script, for errors that have no line. */
  readonly file: string;
  /** Where its relative sources start. */
  readonly directory: string;
}

interface Block {
  readonly author: Author;
  readonly declared: Declared;
  readonly run: () => unknown;
}

/** Runs scripts one at a time, and then the blocks that they put off. */
export class Evaluation {
  private readonly blocks = roles.map((): Block[] => []);
  private late = false;

  constructor(public author: Author) {}

  async run(author: Author, script: () => unknown, declared?: Declared): Promise<void> {
    this.author = author;
    try {
      await script();
    } catch (error) {
      throw scriptError(error, declared?.() ?? author.file);
    }
  }

  defer(run: () => unknown): void {
    this.blocks[roles.indexOf(this.author.role)]?.push({ author: this.author, declared: declaredHere(), run });
  }

  async runBlocks(): Promise<void> {
    this.late = true;
    for (const blocks of this.blocks) {
      // A block may add more blocks, and the loop sees them.
      for (const block of blocks) await this.run(block.author, block.run, block.declared);
    }
  }

  refuseLateSetting(): void {
    if (!this.late) return;
    throw new StowlineError({
      code: 'SETTING_TOO_LATE',
      message: 'A setting was changed inside a deployment block, when other blocks may already have read it.',
      hint: 'Move the call out of project.deployment(…).',
    });
  }
}
