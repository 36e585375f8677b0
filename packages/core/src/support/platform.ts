const architectures: Readonly<Record<string, string>> = { x64: 'x86_64', arm64: 'aarch64' };

/** Node's names for a system and an architecture, as classifiers write them: `linux.x86_64`. */
export function platformName(os: string, arch: string): string {
  return `${os === 'win32' ? 'win' : os}.${architectures[arch] ?? arch}`;
}
