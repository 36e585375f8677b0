import { translateScript } from './translate-script';

const heads = ['(d) =>', 'async (d) =>', '(\nd: Pick<X, (y)>,\n): Promise<void> =>', 'function (d)'];
const mistakes = ['d.files.add(;', 'add({ a: 1 b: 2 });', 'add({ a: 1);', 'const = 3;'];

test.each(heads)('a syntax error in the body of %j is found on its own line', (head) => {
  for (const mistake of mistakes) {
    const source = `export default define((project) => {\nproject.deployment(${head} {\nfine();\n${mistake}\nfine();\n});\n});`;
    const location = `a.ts:${source.split('\n').indexOf(mistake) + 1}`;
    expect(() => translateScript(source, 'a.ts')).toThrow(
      expect.objectContaining({ problems: [expect.objectContaining({ code: 'SCRIPT_SYNTAX', location })] }),
    );
  }
});

test('an imported path may hold an apostrophe', () => {
  const { code, imports } = translateScript(`import { a } from "./it's/a"; a();`, 'a.ts');
  expect(imports.map(({ specifier }) => specifier)).toEqual(["./it's/a"]);
  expect(() => new Function(code)).not.toThrow();
});

test('only real imports are loaded ahead', () => {
  const source = `import a from './a';
    import './b';
    export * from './c';
    // require('./comment')
    const text = "require('./text')", d = require('./d'), e = await import('./later');
    a.require('./method');`;
  expect(translateScript(source, 'a.ts').imports.map(({ specifier, line }) => `${line} ${specifier}`)).toEqual([
    '1 ./a',
    '2 ./b',
    '3 ./c',
    '5 ./d',
  ]);
});

test("the loader's words change only where they are code", () => {
  const text = "import.meta import('./text')";
  const source = `import data from './a.json' assert { type: 'json' };
    const own = { import: (name: string) => name }, pattern = /import.meta/;
    export default [data, "${text}", own.import('./method'), import.meta.url, \`\${await import(\`./later\`)}\`];`;
  const { code, later } = translateScript(source, 'a.ts');
  expect(later).toEqual(['./later']);
  expect(code.match(/__import\w*/g)).toEqual(['__importMeta', '__import']);
  expect(code).toContain(text);
});
