import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { formatProperties } from '../../../../test/support/format-properties';
import { needs } from '../../../../test/support/requirements';
import { temporaryDirectory } from '../../../../test/support/temporary';
import { parseProperties, readPropertiesLines } from './properties';
import { editProperties, writePropertiesLines } from './properties-edit';

const reader = `
import java.io.*;
import java.util.*;
class Read {
  public static void main(String[] arguments) throws IOException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = in.readLine()) != null; ) {
      Properties properties = new Properties();
      StringJoiner out = new StringJoiner(" ");
      try {
        properties.load(new ByteArrayInputStream(Base64.getDecoder().decode(line)));
        properties.forEach((key, value) -> out.add(codes(key) + "=" + codes(value)));
      } catch (IllegalArgumentException malformed) {
        out.add("malformed");
      }
      System.out.println(out);
    }
  }
  static String codes(Object text) {
    return Arrays.toString(text.toString().chars().toArray()).replace(" ", "");
  }
}`;

function readWithJava(texts) {
  const source = join(temporaryDirectory(), 'Read.java');
  writeFileSync(source, reader);
  const input = texts.map((text) => `${Buffer.from(text, 'latin1').toString('base64')}\n`).join('');
  const decode = (codes) => String.fromCharCode(...JSON.parse(codes));
  const entries = (line) => new Map(line ? line.split(' ').map((pair) => pair.split('=').map(decode)) : []);
  const output = execFileSync('java', ['-XX:TieredStopAtLevel=1', source], { input, encoding: 'utf8' });
  return output.split('\n').map((line) => (line === 'malformed' ? line : entries(line)));
}

const pieces = [...'aab=: \t\f#!é\\\\\n\n\r', '\r\n', '\\\n', '\\\r\n', '\\u0061', 'u', 'n'];
const soup = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 24, size: 'max' });
const word = fc.string({ unit: fc.constantFrom(...pieces, '€', '😀', '\0', '\ud800'), maxLength: 4 });
const changes = fc.array(fc.tuple(fc.oneof(fc.constantFrom('a', 'b', ''), word), fc.option(word, { freq: 3 })), {
  maxLength: 3,
});

needs('javac').test('the JDK reads what we read, and what we meant to write', () => {
  const cases = fc.sample(fc.tuple(soup, changes), { seed: 1, numRuns: 3000 }).flatMap(([text, list]) => {
    let expected: Map<string, string>;
    try {
      expected = parseProperties(text);
    } catch (error) {
      expect(error.code).toBe('PROPERTIES_MALFORMED');
      return [{ text, expected: 'malformed' }];
    }
    const lines = readPropertiesLines(text, 'a.properties');
    expect(writePropertiesLines(lines)).toBe(text);
    const edited = new Map([...new Map([...expected, ...list])].filter(([, value]) => value !== null));
    return [
      { text, expected },
      { text: writePropertiesLines(editProperties(lines, new Map(list))), from: text, expected: edited },
      { text: formatProperties(edited), expected: edited },
    ];
  });
  const answers = readWithJava(cases.map(({ text }) => text));
  for (const [index, row] of cases.entries()) expect(row).toEqual({ ...row, expected: answers[index] });
});

test('formatProperties writes ASCII', () => {
  expect(formatProperties([['a key', ' 日\\\n']])).toBe('a\\ key=\\ \\u65E5\\\\\\n\n');
});

test('a malformed escape is reported by its line, without the value', () => {
  expect(() => parseProperties('a=1\\\n2\nb=C:\\users', 'x.properties')).toThrow(/^x\.properties:3: \\u is not/);
});
