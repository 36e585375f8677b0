const [leastMajor, leastMinor] = [20, 19];

export const leastNode = `${leastMajor}.${leastMinor}`;

/** The same test as `isTooOld`, as a text for `node -e` in which no shell finds anything special. */
export const tooOldExpression = `(function(v){return v[0]*1e3+v[1]*1<${leastMajor * 1e3 + leastMinor}})(process.versions.node.split("."))`;

export function isTooOld(version: string): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major < leastMajor || (major === leastMajor && minor < leastMinor);
}
