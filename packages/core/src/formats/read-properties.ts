import { readFileSync } from 'node:fs';
import { errorCode, StowlineError } from '../support/error';
import { decodeProperties, parseProperties } from './properties';

/** The values of a properties file, as Java reads them. UTF-8, Latin-1 and UTF-16 are told apart by its bytes. */
export async function readProperties(file: string): Promise<Map<string, string>> {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(file);
  } catch (cause) {
    const message = `The properties file ${file} cannot be read (${errorCode(cause)}).`;
    throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message, hint: 'Check its path and its mode.' }, { cause });
  }
  return parseProperties((await decodeProperties(bytes, file)).text, file);
}
