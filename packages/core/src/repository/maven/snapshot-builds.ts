import { compareRevisions } from '../revisions';
import { childAt, childrenNamed, textAt, type XmlElement } from '../xml';

/** The version in a snapshot's file names, by `classifier.extension`; `*` is for the files not listed. */
export type Builds = Readonly<Record<string, string>>;

export function readBuilds(metadata: XmlElement | undefined, revision: string): Builds {
  const versioning = childAt(metadata, 'versioning');
  const builds = new Map<string, string>();
  const timestamp = textAt(versioning, 'snapshot', 'timestamp');
  const number = textAt(versioning, 'snapshot', 'buildNumber');
  if (timestamp && number)
    builds.set(
      '*',
      revision.replace(/SNAPSHOT$/, () => `${timestamp}-${number}`),
    );
  for (const entry of childrenNamed(childAt(versioning, 'snapshotVersions'), 'snapshotVersion')) {
    const key = `${textAt(entry, 'classifier') ?? ''}.${textAt(entry, 'extension')}`;
    const value = textAt(entry, 'value');
    const earlier = builds.get(key);
    if (value && (!earlier || compareRevisions(value, earlier) > 0)) builds.set(key, value);
  }
  return Object.fromEntries(builds);
}

export function buildOf(builds: Builds | undefined, ext: string, classifier = ''): string | undefined {
  return builds?.[`${classifier}.${ext}`] ?? builds?.['*'];
}
