import type { DeploymentConfig } from '../../api/config';
import type { ConnectionOptions } from '../../api/http-options';
import { readPropertiesLines, valuesOf } from '../../formats/properties';
import { editProperties, writePropertiesLines } from '../../formats/properties-edit';

export function secretsOf({ credentials, headers, clientCertificate }: ConnectionOptions, location = ''): string[] {
  const { password, token } = { password: undefined, token: undefined, ...credentials };
  const passphrase = typeof clientCertificate === 'object' ? clientCertificate.passphrase : undefined;
  const inUrl = /^\s*https?:\/\/[^/:]*:([^/]*)@/i.exec(location)?.[1];
  return [password, token, passphrase, inUrl, ...Object.values(headers ?? {})].flatMap((secret) => secret || []);
}

/** The passwords and tokens that only the repositories need, and so no host does. */
export function repositorySecrets({ repositories = [], variables = [] }: DeploymentConfig): string[] {
  const needed = variables.flatMap(({ credentials, url }) => secretsOf({ credentials }, url));
  const all = repositories.flatMap((repository) => secretsOf(repository, repository.location));
  return all.filter((secret) => !needed.includes(secret));
}

/** Blanks them where a script spells them out in `credentials: { … }`, the like, or a URL. Lines keep their numbers. */
export function withoutSecrets(script: string, secrets: Iterable<string>): string {
  let text = script;
  for (const secret of secrets) {
    const blank = (whole: string, key: string, _quote: string, value: string): string =>
      value === secret ? `${key}''` : whole;
    text = text
      .replace(/\b(?:credentials|clientCertificate)\s*[:=]\s*\{[^{}]*\}/g, (block) =>
        block.replace(/(\b(?:password|token|passphrase)['"]?\s*:\s*)(['"`])(.*?)\2/g, blank),
      )
      .replace(/\bcredentials\s*\{[^{}]*\}/g, (block) => block.replace(/(\bpassword[\s=(]*)(['"])(.*?)\2/g, blank))
      .replace(/\bheaders\s*[:=]\s*\{(?:[^{}]|\$\{[^{}]*\})*\}/g, (block) =>
        block.replace(/(:\s*)(['"`])(.*?)\2/g, blank),
      )
      .replaceAll(`:${secret}@`, ':@');
  }
  return text;
}

/** A script without the places where it gives a repository its password, or asks whether a property is set. */
function besidesPasswords(script: string): string {
  return script
    .replace(/\bcredentials\s*(?:\(\w*\)\s*)?\{(?:[^{}]|\{[^{}]*\})*\}/g, (block) =>
      block.replace(/\bpassword\b[^;\n]*/g, ''),
    )
    .replace(/\bhasProperty\([^()]*\)/g, '');
}

/**
 * Blanks them in a `gradle.properties`. Only a property that the scripts use for a repository's password and for
 * nothing else is touched: a database may have the same password, and must not get an empty one.
 */
export function propertiesWithoutSecrets(
  text: string,
  file: string,
  secrets: ReadonlySet<string>,
  scripts: readonly string[],
): string {
  const isNamed = (key: string, script: string): boolean =>
    new RegExp(`(?<!\\w)${key.replace(/^systemProp\./, '').replace(/\W/g, '\\$&')}(?!\\w)`).test(script);
  const isOnlyPassword = (key: string): boolean =>
    scripts.some((script) => isNamed(key, script)) && !scripts.some((script) => isNamed(key, besidesPasswords(script)));
  const lines = readPropertiesLines(text, file);
  const keys = [...valuesOf(lines)].filter(([key, value]) => secrets.has(value) && isOnlyPassword(key));
  return keys.length === 0
    ? text
    : writePropertiesLines(editProperties(lines, new Map(keys.map(([key]) => [key, '']))));
}
