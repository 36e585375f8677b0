import { errorCode } from '../support/error';
import type { RawPath } from '../support/files';

// Node has no call for extended attributes or for exchanging two names, and an install may compile nothing. Perl is on
// nearly every Linux, starts in two milliseconds and makes any system call, so one process serves a whole run's paths.
// Red Hat's systems may lack it, and have Python.

/** Values in hex, by their names in hex. ACLs are among them. */
export type Attributes = ReadonlyMap<string, string>;

/** Without a value, the attribute is removed. */
export interface AttributeEdit {
  readonly path: RawPath;
  readonly name: string;
  readonly value: string | undefined;
}

const generic = [12, 9, 6, 15, 276];
/** llistxattr, lgetxattr, lsetxattr, lremovexattr and renameat2. */
const callNumbers: Readonly<Record<string, readonly number[]>> = {
  x64: [195, 192, 189, 198, 316],
  arm64: generic,
  riscv64: generic,
  loong64: generic,
};

/** A request a line, with its arguments in hex. It answers only those that have something to say, by their number. */
const perlScript = `
exit 1 if length(pack 'p', '') != 8;
my ($list, $get, $set, $remove, $rename) = map { $_ + 0 } @ARGV;
my ($names, $value) = ("\\0" x 65536, "\\0" x 65536);
while (<STDIN>) {
  chomp;
  my ($op, @hex) = split / /, $_, -1;
  my ($path, $name, $new) = map { pack 'H*', $_ } @hex;
  if ($op eq 'read') {
    my $size = syscall $list, $path, $names, 65536;
    for my $each ($size > 0 ? split /\\0/, substr $names, 0, $size : ()) {
      my $length = syscall $get, $path, $each, $value, 65536;
      print "$. ", unpack('H*', $each), ' ', unpack('H*', substr $value, 0, $length), "\\n" if $length >= 0;
    }
    next;
  }
  my $result = $op eq 'set' ? syscall $set, $path, $name, $new, length $new, 0
    : $op eq 'remove' ? syscall $remove, $path, $name : syscall $rename, -100, $path, -100, $name, 2;
  print "$. failed\\n" if $result < 0;
}`;

/** The same, but only the exchange needs a call's number. */
const pythonScript = `
import os, sys
link = {'follow_symlinks': False}
for number, line in enumerate(sys.stdin, 1):
  op, *words = line.rstrip('\\n').split(' ')
  path, name, new = map(bytes.fromhex, (words + ['', ''])[:3])
  try:
    if op == 'set': os.setxattr(path, name, new, **link)
    elif op == 'remove': os.removexattr(path, name, **link)
    elif op == 'exchange':
      from ctypes import CDLL, c_long as long
      if CDLL(None).syscall(long(int(sys.argv[5])), long(-100), path, long(-100), name, long(2)) < 0: raise OSError
    else:
      for each in os.listxattr(path, **link):
        try: print(number, os.fsencode(each).hex(), os.getxattr(path, each, **link).hex())
        except OSError: pass
  except OSError:
    if op != 'read': print(number, 'failed')`;

/** Isolated, so that it imports nothing from the working directory. */
const python = ['-I', '-S', '-c', pythonScript];
const interpreters: readonly (readonly [program: string, args: readonly string[]])[] = [
  ['perl', ['-e', perlScript]],
  ['python3', python],
  // The one that RHEL 8 keeps for its own tools.
  ['/usr/libexec/platform-python', python],
];

/** Follows the paths in a warning. */
export const unreadAttributesText =
  "may have lost extended attributes, which cannot be read here. Install 'perl' or 'python3' to have them kept";

export function hexOf(text: RawPath): string {
  return Buffer.from(text).toString('hex');
}

type Outcome = { readonly output: string } | 'missing' | 'failed';

async function interpret(program: string, args: readonly string[], input: string): Promise<Outcome> {
  const { execFile } = await import('node:child_process');
  const options = { env: { PATH: process.env.PATH }, maxBuffer: Number.POSITIVE_INFINITY };
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, options, (error, output) => {
      // One that Ctrl-C has cut short must not pass for a system without it.
      if (error?.signal) reject(error);
      else if (error) resolve(['ENOENT', 'EACCES'].includes(errorCode(error) ?? '') ? 'missing' : 'failed');
      else resolve({ output });
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** The words of each answer, with the position of its request first. `undefined` where the calls cannot be made. */
async function call(requests: readonly string[]): Promise<[number, ...string[]][] | undefined> {
  const numbers = process.platform === 'linux' ? callNumbers[process.arch] : undefined;
  if (!numbers) return undefined;
  for (const [program, args] of interpreters) {
    const outcome = await interpret(program, [...args, ...numbers.map(String)], `${requests.join('\n')}\n`);
    if (outcome === 'missing') continue;
    // It may have done a part, and an exchange must not be made twice.
    if (outcome === 'failed') return undefined;
    const lines = outcome.output.split('\n').filter(Boolean);
    return lines.map((line) => line.split(' ')).map(([number, ...words]) => [Number(number) - 1, ...words]);
  }
  return undefined;
}

/** By position, the attributes of those paths that have any. The last segment is not followed if it is a link. */
export async function readAttributes(paths: readonly RawPath[]): Promise<Map<number, Attributes> | undefined> {
  const answers = paths.length === 0 ? [] : await call(paths.map((path) => `read ${hexOf(path)}`));
  if (!answers) return undefined;
  const found = new Map<number, Map<string, string>>();
  for (const [position, name = '', value = ''] of answers)
    found.set(position, (found.get(position) ?? new Map()).set(name, value));
  return found;
}

/** Returns the edits that could not be made. */
export async function editAttributes<Edit extends AttributeEdit>(edits: readonly Edit[]): Promise<readonly Edit[]> {
  if (edits.length === 0) return [];
  const answers = await call(
    edits.map(
      ({ path, name, value }) => `${value === undefined ? 'remove' : 'set'} ${hexOf(path)} ${name} ${value ?? ''}`,
    ),
  );
  return answers?.map(([position]) => edits[position] as Edit) ?? edits;
}

/** Gives two paths each other's names in one step. False where the system or the file system cannot. */
export async function exchangeNames(one: string, other: string): Promise<boolean> {
  return (await call([`exchange ${hexOf(one)} ${hexOf(other)}`]))?.length === 0;
}
