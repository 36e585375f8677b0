import { readFileSync, renameSync, rmSync } from 'node:fs';
import { hashFile } from '../../repository/file-digests';
import { sha256 } from '../../support/hash';
import type { Patcher } from '../delta/patcher';
import { digestOf } from '../release/manifest';
import { type Exchanges, patchName } from './protocol';
import type { ReleaseStore } from './release-store';

type Base = Exchanges['outline'][0];

/** Makes new objects from those that a host has. The code for it is an object too, so most connections do without it. */
export class Differences {
  private opened: { readonly base: string; readonly patcher: Patcher } | undefined;

  constructor(private readonly store: ReleaseStore) {}

  async outline(request: Base): Promise<string> {
    return (await this.open(request)).outline().toString('base64');
  }

  async signatures(request: Exchanges['signatures'][0]): Promise<string> {
    return (await this.open(request)).signatures(request.members).toString('base64');
  }

  /** Applies the patch that was just put. Returns whether that gave the object. */
  async patch(request: Exchanges['patch'][0]): Promise<boolean> {
    const { store } = this;
    const [patch, result] = [store.temporary(patchName), store.temporary('patched')];
    try {
      (await this.open(request)).apply(patch, result);
      const isRight = hashFile(result, 'sha256') === digestOf(request.name);
      if (isRight) renameSync(result, store.object(request.name));
      return isRight;
    } finally {
      this.close();
      for (const file of [patch, result]) rmSync(file, { force: true });
    }
  }

  private close(): void {
    this.opened?.patcher.close();
    this.opened = undefined;
  }

  private async open({ code, base }: Base): Promise<Patcher> {
    if (this.opened?.base === base) return this.opened.patcher;
    this.close();
    const text = readFileSync(this.store.object(code));
    if (sha256(text) !== code) throw new Error(`The object ${code} is damaged.`);
    const loaded = { exports: {} as { Patcher: typeof Patcher } };
    new Function('require', 'module', text.toString())(process.getBuiltinModule, loaded);
    const patcher = await loaded.exports.Patcher.open(this.store.object(base), this.store.temporary(''));
    this.opened = { base, patcher };
    return patcher;
  }
}
