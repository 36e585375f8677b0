import { mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { unescape as decodeLeniently } from 'node:querystring';
import type { VariableLayer } from '../api/variables';
import { defaultStateDirectory } from '../config/load-config';
import { runningUser } from '../model/project-node';
import { parseLocation, publicUrl } from '../repository/location';
import { encodeState, readStateValue, type StateFormat } from '../state/state-file';
import type { Codec } from '../support/codecs';
import { errorMessage, StowlineError } from '../support/error';
import { replacePrivate, statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';
import { problemsOf } from '../support/problems-of';
import type { Entry } from './formats/entry';
import { checkSize, formatOf, loadYaml, parseVariables, unknownFormat } from './formats/parse-variables';
import type { VariablesSetting } from './setting';

interface Copy {
  readonly fetched: string;
  readonly entries: readonly Entry[];
}

const copyFormat: StateFormat = {
  name: 'variables',
  version: 1,
  whenDamaged: 'Run again when the server can be reached: that replaces the file.',
};

function parseUrl(written: string): URL {
  const url = /^\s*https?:/i.test(written) ? parseLocation(written, '') : undefined;
  if (url instanceof URL) return url;
  const message = "The 'url' of a layer of variables is not an http: or https: URL.";
  throw new StowlineError({ code: 'INVALID_OPTION', message, hint: "Correct it, or use 'file' for a local file." });
}

/** A layer on a central server, and its last good copy in the state. */
export class UrlLayer {
  readonly label: string;
  private readonly url: URL;
  private readonly stateDirectory: string;
  private readonly copyFile: string;
  private fresh: readonly Entry[] | undefined;
  private failure: unknown;

  constructor(
    private readonly layer: VariableLayer,
    private readonly setting: VariablesSetting,
    private readonly codec: Codec | undefined,
  ) {
    const { config, context } = setting;
    this.url = parseUrl(layer.url ?? '');
    this.label = publicUrl(this.url);
    this.stateDirectory = resolve(context.installationDirectory, config.stateDirectory ?? defaultStateDirectory);
    this.copyFile = join(this.stateDirectory, 'variables', sha256(this.label + this.url.search).slice(0, 32));
  }

  async prepare(isWanted: boolean): Promise<void> {
    if (!isWanted || this.setting.context.offline || this.fresh || this.failure) return;
    try {
      this.fresh = await this.download();
    } catch (error) {
      this.failure = error;
      return;
    }
    try {
      this.keep(this.fresh);
    } catch (error) {
      this.setting.context.reporter.warn(`No copy of ${this.label} was kept: ${errorMessage(error)}`);
    }
  }

  entries(): readonly Entry[] {
    if (this.fresh) return this.fresh;
    const cause = this.failure ? problemsOf(this.failure)[0]?.message : 'This run does not use the network.';
    const copy = readStateValue<Copy>(this.copyFile, copyFormat);
    if (!copy) {
      throw new StowlineError({
        code: 'VARIABLES_UNAVAILABLE',
        message: `The variables at ${this.label} cannot be read, and there is no earlier copy. ${cause}`,
        hint: "Check the layer's 'url', 'credentials' and 'ca', and run once while the server can be reached.",
      });
    }
    this.setting.context.reporter.warn(`Using the last good copy of ${this.label}, from ${copy.fetched}. ${cause}`);
    return copy.entries;
  }

  private async download(): Promise<Entry[]> {
    const { configDirectory: baseDirectory, reporter } = this.setting.context;
    const { HttpClient } = await import('../repository/http/http-client');
    const folder = new URL(this.url);
    const name = folder.pathname.slice(folder.pathname.lastIndexOf('/') + 1);
    folder.pathname = folder.pathname.slice(0, folder.pathname.length - name.length);
    // With a copy to fall back on, a dead server is not worth a repository's patience.
    const { timeoutSeconds = 10, retries = 1, credentials, ca } = this.layer;
    const client = new HttpClient(folder, { timeoutSeconds, retries, credentials, ca }, { baseDirectory, reporter });
    const answer = await client
      .get(decodeLeniently(name), async ({ body, headers }) => {
        const chunks: Buffer[] = [];
        let size = 0;
        for await (const chunk of body) {
          size += chunk.length;
          checkSize(size, this.label);
          chunks.push(chunk);
        }
        return { bytes: Buffer.concat(chunks), type: String(headers['content-type']) };
      })
      .finally(() => client.close());
    if (!answer) throw new Error('The server has no such file.');
    const { bytes, type } = answer;
    // Any text is valid as properties, so an error page would replace the good copy.
    if (/html/i.test(type) || /^\s*<[!a-z?]/i.test(bytes.toString('utf8', 0, 1024)))
      throw new Error('The server sent a web page, perhaps a login form.');
    if (bytes.length === 0) throw new Error('The server sent an empty file.');
    const format = this.layer.format ?? formatOf(name) ?? formatOf(`.${/json|yaml|properties/i.exec(type)?.[0]}`);
    if (!format) throw unknownFormat(this.label);
    if (format === 'yaml') await loadYaml();
    return parseVariables(bytes, format, this.label, this.codec);
  }

  private keep(entries: readonly Entry[]): void {
    // A plan by another user, root above all, must not leave files that the installation's own user cannot replace.
    const owner = statIfPresent(this.stateDirectory)?.uid;
    const { user = runningUser() } = this.setting.config;
    if (user !== runningUser() || (owner !== undefined && owner !== (process.getuid?.() ?? owner))) return;
    try {
      readStateValue(this.copyFile, copyFormat);
    } catch (error) {
      if (problemsOf(error)[0]?.code !== 'STATE_DAMAGED') throw error;
    }
    mkdirSync(dirname(this.copyFile), { recursive: true, mode: 0o700 });
    const copy: Copy = { fetched: new Date().toISOString(), entries };
    replacePrivate(this.copyFile, encodeState(copyFormat, [copy]), true);
  }
}
