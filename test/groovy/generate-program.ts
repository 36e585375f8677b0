import fc from 'fast-check';

const parenthesized = (parts) => `(${parts.join(' ')})`;

/** Expressions by their type, so that most programs run to their end. Some leave precedence to the parser. */
const { statement } = fc.letrec((tie) => {
  const [int, text, list, map, flag, statement] = ['int', 'text', 'list', 'map', 'flag', 'statement'].map(tie);
  const any = fc.oneof(int, text, list, map, flag, fc.constant('null'));
  const shape = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));
  const word = (...words) => fc.constantFrom(...words);
  const nested = (leaf, ...others) => fc.oneof({ maxDepth: 3, depthIdentifier: 'expression' }, leaf, leaf, ...others);
  const small = fc.integer({ min: -2, max: 3 });
  const pattern = word('/a/', '/[ab]+/', '/\\w/', '/^b|,$/', '/(a)(.)?/', "'\\\\s*'");
  const closure = word('{ it }', '{ "$it".size() > 1 }', '{ it == n }', '{ x -> [x] }');
  const operator = word('+', '-', '*', '&', '|', '^');
  return {
    int: nested(
      word('n', 'k', '0', '1', '2', '7', '(-3)', '65536', '2147483647'),
      fc.tuple(int, operator, int, operator, int).map(parenthesized),
      shape`(${int} % ${int})`,
      shape`${int}.intdiv(${int})`,
      shape`(${int} ${word('<<', '>>', '>>>', '<=>')} ${int})`,
      shape`${fc.oneof(text, list, map)}.size()`,
      shape`${text}.indexOf(${text})`,
      shape`(${any} ? ${int} : ${int})`,
      shape`(${int} ?: ${int})`,
      shape`(${list}.sum() ?: 0)`,
      shape`${list}.inject(0) { a, b -> a * 2 - b }`,
      word('(k++)', '(--k)'),
    ),
    text: nested(
      word('s', "''", "'a'", "'ab, b'", "' Ba '", "'12'", '/b\\a/'),
      shape`(${text} + ${any})`,
      shape`(${text} - ${text})`,
      shape`"<\${${any}}$n>".toString()`,
      shape`${text}.${word('trim', 'reverse', 'toUpperCase', 'capitalize')}()`,
      shape`${text}.${word('take', 'drop', 'substring', 'padLeft')}(${small})`,
      shape`${text}[${small}..${small}]`,
      shape`${text}.${word('replaceAll', 'replaceFirst')}(${pattern}, ${word("''", "'<$0>'", "'-'")})`,
      shape`${text}.replace(${text}, ${text})`,
      shape`${list}.join(${text})`,
      shape`${text}.${word('split', 'findAll')}(${pattern}).join('|')`,
    ),
    list: nested(
      word('l', '[]', '[1]', '[3, 1, 2, 1]', '[n, k]'),
      shape`[${int}, *${list}]`,
      shape`(${list} ${word('+', '-')} ${fc.oneof(list, int)})`,
      shape`(${small}${word('..', '..<')}(${small})).toList()`,
      shape`${list}.${word('reverse', 'toSorted', 'toUnique', 'tail')}()`,
      shape`${list}.${word('take', 'drop')}(${small})`,
      shape`${list}[${small}..${small}]`,
      shape`${list}.findAll ${closure}`.map((code) => `(${code})`),
      shape`${list}.collect({ v -> v * ${small} + n })`,
      shape`${map}.values().toList()`,
    ),
    map: nested(
      word('m', '[:]', '[a: 1, b: 2]'),
      shape`[(${text}): ${int}, *: ${map}]`,
      shape`(${map} ${word('+', '-')} ${map})`,
      shape`${map}.findAll({ key, v -> v > ${small} })`,
      shape`${list}.collectEntries({ ['k' + it, it] })`,
    ),
    flag: nested(
      word('true', 'false'),
      shape`(${any} ${word('==', '!=', '&&', '||')} ${any})`,
      shape`(${int} ${word('<', '>=')} ${int} + 1 ${word('&&', '||')} !${any} || ${flag})`,
      shape`(${text} ${word('<', '>=')} ${text})`,
      shape`(${int} in ${list})`,
      shape`(${text} ==~ ${pattern})`,
      shape`${list}.${word('any', 'every')}(${closure})`,
    ),
    statement: fc.oneof(
      { maxDepth: 2, depthIdentifier: 'statement' },
      shape`out << "\${${any}}".toString()`,
      shape`n ${word('=', '+=', '*=')} ${int}`,
      shape`s = ${text}.take(40)`,
      shape`l = ${list}.take(6)`,
      shape`m[${text}] = ${int}`,
      shape`if (${any}) {\n${statement}\n} else ${statement}`,
      shape`${list}.take(3).each({ n += it; ${statement} })`,
      shape`for (_ in 1..3) { if (${flag}) ${word('break', 'continue')}\n out.add n }`,
      shape`switch (${int}) { case 0: ${statement}; case 1..7: ${statement}; break\n default: ${statement} }`,
      shape`try { ${statement} } catch (ArithmeticException e) { out << 'caught' } finally { k++ }`,
    ),
  };
});

/** A program whose value shows all its variables. A statement that throws adds a mark, and the others still run. */
export const program = fc
  .array(statement, { minLength: 4, maxLength: 8 })
  .map((statements) => statements.map((code) => `try {\n${code}\n} catch (RuntimeException thrown) { out << '!' }`))
  .map(
    (body) => `def out = [], n = 2, k = 1, s = 'ab', l = [1, 2], m = [a: 1]\n${body.join('\n')}\n[out, n, k, s, l, m]`,
  );
