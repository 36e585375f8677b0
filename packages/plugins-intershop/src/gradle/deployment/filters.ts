import { textFilter } from 'stowline';
import {
  at,
  callFrom,
  callMethod,
  type GroovyMap,
  type GroovyObject,
  hostObject,
  StringBuilder,
  textOf,
  type Value,
  XmlText,
} from '../../groovy';
import { openDebugPortFilter } from '../../open-debug-port-filter';
import { textRecord } from '../values';
import type { Rule, RuleKind } from './rules';
import { filterableMethods, lineEdit, type TextEdit } from './text-edits';

/** A kind whose work is a series of edits to the text. */
function editing(editsOf: (...args: Parameters<RuleKind['declare']>) => TextEdit[]): RuleKind['declare'] {
  return (...args) => {
    const [rule, d, selection] = args;
    const edits = editsOf(...args);
    const edit = (text: string, path: string): string => edits.reduce((edited, one) => one(edited, path), text);
    d.filters.add(rule.name, {
      ...selection,
      filter: textFilter((text, { path }) => at(rule.position, () => edit(text, path))),
    });
  };
}

/** Gradle's `XmlProvider`: the document is either nodes or text, whichever was asked for last. */
function editXml({ actions }: Rule, text: string, path: string): string {
  let document: XmlText | StringBuilder = new StringBuilder(text);
  const current = (): string => (document instanceof XmlText ? document.toString() : document.content);
  const provider = hostObject('XmlProvider', {
    methods: {
      'asNode()'(): Value {
        document = document instanceof XmlText ? document : new XmlText(current(), path);
        return document.root;
      },
      'asString()'(): Value {
        document = document instanceof StringBuilder ? document : new StringBuilder(current());
        return document;
      },
    },
  });
  for (const action of actions) action.configure(provider);
  return current();
}

function editProperties({ actions, position }: Rule, properties: Map<string, string>): void {
  const edited: GroovyMap = new Map(properties);
  for (const action of actions) action.run(edited);
  const result = at(position, () => textRecord(edited, 'withProperties'));
  for (const key of properties.keys()) if (!Object.hasOwn(result, key)) properties.delete(key);
  for (const [key, value] of Object.entries(result)) properties.set(key, value);
}

/** By the vendor's class names. */
export const filterKinds: Readonly<Record<string, RuleKind>> = {
  OverridePropertiesFilter: {
    method: 'overrideProperties',
    defaults: () => ({ properties: new Map() }),
    takes: ['withProperties'],
    declare: (rule, d, selection) =>
      d.filters.overrideProperties(rule.name, {
        ...selection,
        properties: textRecord(rule.required('properties'), 'properties'),
        withProperties: rule.actions.length > 0 ? (properties) => editProperties(rule, properties) : undefined,
      }),
  },
  PlaceholderReplacementFilter: {
    method: 'replacePlaceholders',
    defaults: () => ({ placeholders: new Map(), beginToken: '<@', endToken: '@>' }),
    declare: (rule, d, selection) =>
      d.filters.replacePlaceholders(rule.name, {
        ...selection,
        placeholders: textRecord(rule.required('placeholders'), 'placeholders'),
        beginToken: textOf(rule.required('beginToken')),
        endToken: textOf(rule.required('endToken')),
      }),
  },
  XmlContentFilter: {
    method: 'xmlContent',
    takes: ['withXml'],
    declare: editing((rule) => [(text, path) => editXml(rule, text, path)]),
  },
  EditLinesFilter: { method: 'editLines', takes: ['action'], declare: editing(({ actions }) => actions.map(lineEdit)) },
  FullContentFilter: {
    method: 'fullContent',
    takes: ['action'],
    declare: editing(({ actions }) => [
      (text) => {
        const content = new StringBuilder(text);
        for (const action of actions) action.run(content);
        return content.content;
      },
    ]),
  },
  OpenDebugPortFilter: {
    defaults: () => ({ debugPort: null }),
    declare: (rule, d, selection) =>
      d.filters.add(rule.name, {
        ...selection,
        filter: openDebugPortFilter({ debugPort: textOf(rule.required('debugPort')) }),
      }),
  },
  AbstractDeploymentContentFilter: {
    declare: editing((_rule, _d, _selection, self, { invocation: { disk } }) => {
      const edits: TextEdit[] = [];
      const addEdit = (edit: TextEdit): Value => (edits.push(edit) ? filterable : null);
      const filterable: GroovyObject = hostObject('ContentFilterable', {
        otherMethod: (name, args) => callFrom(filterableMethods, { disk, addEdit }, name, args),
      });
      callMethod(self, 'configureNormalizedFilter', [filterable]);
      return edits;
    }),
  },
};
