import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { checkout, read } from './pages';

// TypeScript 7 has no such API, so this takes the compiler that API Extractor brings.
const ts = createRequire(require.resolve('@microsoft/api-extractor'))('typescript');

const types = join(checkout, 'dist/types');
const entries = Object.values(JSON.parse(read('package.json')).exports).flatMap((files) =>
  files.types ? [join(checkout, files.types)] : [],
);

/** Each property and method of the types that an export leads to, with the text that an editor shows for it. */
function publicMembers() {
  const options = { module: 'preserve', target: 'es2023', types: [], paths: { stowline: [entries[0]] } };
  const program = ts.createProgram(entries, ts.convertCompilerOptionsFromJson(options, checkout).options);
  const checker = program.getTypeChecker();
  const seen = new Set();
  const members = [];
  const follow = (symbol) => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) visit(declaration);
  };
  const visit = (node) => {
    const file = node.getSourceFile();
    if (seen.has(node) || !file.fileName.startsWith(types)) return;
    seen.add(node);
    // A member of the type `never` only says that it must be left out.
    if (
      (ts.isPropertySignature(node) || ts.isMethodSignature(node)) &&
      node.type?.kind !== ts.SyntaxKind.NeverKeyword
    ) {
      const text = checker.getSymbolAtLocation(node.name)?.getDocumentationComment(checker) ?? [];
      const owner = ts.findAncestor(node.parent, (above) => above.name && above.parent === file)?.name.getText();
      members.push({ name: `${relative(types, file.fileName)} ${owner}.${node.name.getText()}`, text });
    }
    if (ts.isTypeReferenceNode(node)) follow(checker.getSymbolAtLocation(node.typeName));
    if (ts.isExpressionWithTypeArguments(node)) follow(checker.getSymbolAtLocation(node.expression));
    if (ts.isImportTypeNode(node) && node.qualifier) follow(checker.getSymbolAtLocation(node.qualifier));
    ts.forEachChild(node, visit);
  };
  for (const entry of entries)
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).forEach(follow);
  return members;
}

test('every public option has hover text', () => {
  const members = publicMembers();
  expect(members.length).toBeGreaterThan(500);
  expect(members.filter(({ text }) => text.length === 0).map(({ name }) => name)).toEqual([]);
});
