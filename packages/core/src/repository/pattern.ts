import type { Artifact, ModuleId } from '../api/modules';
import { StowlineError } from '../support/error';

export type Tokens = Readonly<Record<string, string | undefined>>;

export const descriptorArtifact: Artifact = { name: 'ivy', type: 'ivy', ext: 'xml', extra: {} };

/** `extra` holds the module's extra attributes, which a pattern may use as tokens too. */
export function tokensOf(id: ModuleId, artifact: Artifact, extra: Tokens = {}): Tokens {
  return {
    ...extra,
    ...artifact.extra,
    organisation: id.org,
    organization: id.org,
    orgPath: id.org.replaceAll('.', '/'),
    module: id.name,
    revision: id.revision,
    artifact: artifact.name,
    originalname: artifact.name,
    type: artifact.type,
    ext: artifact.ext,
    classifier: artifact.classifier,
  };
}

/** Fills in `[token]`s. A part in parentheses is dropped when its token has no value. */
export function expandPattern(pattern: string, tokens: Tokens): string {
  const path = pattern.replace(
    /\(([^()[]*)\[([^\]]+)\]([^()]*)\)|\[([^\]]+)\]/g,
    (whole, before, optional, after, token) => {
      if (token) return tokens[token] ?? whole;
      return tokens[optional] ? `${before}${tokens[optional]}${expandPattern(after, tokens)}` : '';
    },
  );
  return checkedPath(path);
}

/** Names come from descriptors, and must not lead out of the repository or the cache. */
export function checkedPath(path: string): string {
  if (!/(?:^|[/\\])\.\.(?:[/\\]|$)|\0/.test(path)) return path;
  throw new StowlineError({
    code: 'PATH_OUTSIDE_REPOSITORY',
    message: `The path ${JSON.stringify(path)} leads out of its repository.`,
    hint: "Remove '..' from the pattern, or from the name of the module or artifact.",
  });
}

/** The folder whose entries name the revisions, and how to read a revision from an entry. */
export function revisionListing(
  pattern: string,
  tokens: Tokens,
): { folder: string; revisionOf(entry: string): string | undefined } | undefined {
  const marker = '\uffff';
  const segments = expandPattern(pattern, { ...tokens, revision: marker }).split('/');
  const index = segments.findIndex((segment) => segment.includes(marker));
  const literals = segments[index]?.split(marker).map((text) => text.replace(/[^\w]/g, '\\$&'));
  if (!literals) return undefined;
  const shape = new RegExp(`^${literals[0]}(.+)${literals.slice(1).join('(?:\\1)')}$`);
  return { folder: segments.slice(0, index).join('/'), revisionOf: (entry) => shape.exec(entry)?.[1] };
}
