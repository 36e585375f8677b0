import type { Artifact, ModuleId } from '../../api/modules';
import type { Dependency } from '../../repository/descriptor';
import { formatId } from '../../repository/module-id';
import { isDynamic } from '../../repository/revisions';
import { invalid } from '../../support/check-options';
import { element, listElement, textElement, xmlDocument } from './xml-writer';

export interface Attachment {
  readonly artifact: Artifact;
  /** The classifier in its file's name. */
  readonly attachedAs: string;
}

export interface PomParts {
  readonly id: ModuleId;
  readonly packaging: string;
  readonly attachments: readonly Attachment[];
  readonly dependencies: readonly (Dependency & { readonly hasJar: boolean })[];
}

/** A range in place of a selector. Its upper end keeps out the next version's alphas and snapshots too. */
function versionOf(dependency: Dependency): string {
  const { revision } = dependency;
  if (!isDynamic(revision)) return revision;
  if (revision === '+' || revision === 'latest.integration') return '[0,)';
  if (revision === 'latest.release') return 'RELEASE';
  if (/^[[\](]/.test(revision)) return revision.replace(/^\]/, '(').replace(/\[$/, ')');
  const [, start, last] = /^((?:\d+\.)*)(\d+)\.\+$/.exec(revision) ?? [];
  if (last) return `[${start}${last},${start}${Number(last) + 1}-alpha)`;
  throw invalid(`A POM cannot ask for ${formatId(dependency)}.`, "Write a range, such as '[1.0,2.0)'.");
}

function dependencyElement(dependency: PomParts['dependencies'][number]): string[] {
  const { org, name, transitive, artifacts, hasJar } = dependency;
  const artifact = artifacts[0]?.artifact;
  const type = artifact?.ext ?? (hasJar ? 'jar' : 'pom');
  const all = element('exclusion', {}, [textElement('groupId', '*'), textElement('artifactId', '*')]);
  return element('dependency', {}, [
    textElement('groupId', org),
    textElement('artifactId', name),
    textElement('version', versionOf(dependency)),
    textElement('type', type === 'jar' ? undefined : type),
    textElement('classifier', artifact?.classifier),
    listElement('exclusions', transitive ? [] : [all]),
  ]);
}

/** A POM lists no files, so properties name them for Stowline. */
function propertiesOf(id: ModuleId, attachments: readonly Attachment[]): string[][] {
  const entryOf = ({ artifact, attachedAs }: Attachment): string => `${attachedAs}.${artifact.ext}`;
  const details = attachments.flatMap((attachment) => {
    const { name, type, classifier } = attachment.artifact;
    const key = `stowline.artifact.${entryOf(attachment)}`;
    return [
      textElement(`${key}.name`, name === id.name ? undefined : name),
      textElement(`${key}.type`, type === attachment.attachedAs ? undefined : type),
      textElement(`${key}.classifier`, classifier),
    ];
  });
  return [textElement('stowline.artifacts', attachments.map(entryOf).join(', ') || undefined), ...details];
}

export function formatPom({ id, packaging, attachments, dependencies }: PomParts): Buffer {
  return xmlDocument(
    element('project', { xmlns: 'http://maven.apache.org/POM/4.0.0' }, [
      textElement('modelVersion', '4.0.0'),
      textElement('groupId', id.org),
      textElement('artifactId', id.name),
      textElement('version', id.revision),
      textElement('packaging', packaging),
      listElement('properties', propertiesOf(id, attachments)),
      listElement('dependencies', dependencies.map(dependencyElement)),
    ]),
  );
}
