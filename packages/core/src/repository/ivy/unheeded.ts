import { childAt, type XmlElement } from '../xml';

function withDescendants(element: XmlElement | undefined): XmlElement[] {
  return element ? [element, ...element.children.flatMap(withDescendants)] : [];
}

/** What a descriptor says that only an `ivysettings.xml` gives a meaning, or that leads out of its repository. */
export function unheededIn(root: XmlElement, file: string): string[] {
  const elements = ['configurations', 'publications', 'dependencies', 'conflicts'].flatMap((section) =>
    withDescendants(childAt(root, section)),
  );
  const variable = elements
    .flatMap(({ attributes }) => Object.entries(attributes))
    .flatMap(([name, value]) => (name === 'description' ? [] : (/\$\{[^}]*\}/.exec(value) ?? [])))[0];
  const linked = elements.find(({ name, attributes }) => name === 'artifact' && attributes.url);
  const namespace = childAt(root, 'info')?.attributes.namespace;
  return [
    variable && `${file} uses the variable ${variable}, which stays as written: there are no Ivy settings.`,
    linked && `${file} gives an artifact a 'url', which is not fetched: the file must be in the repository.`,
    namespace &&
      `${file} is in the namespace '${namespace}', and its names stay as written: there are no Ivy settings.`,
  ].flatMap((warning) => warning || []);
}
