import type { CommandSpec, OptionSpec } from '../../command';

const ivyLayouts = ['gradle', 'intershop'];

function layoutOptions(choices: string[]): OptionSpec[] {
  return [
    { flags: '--layout <name>', description: 'of the repository (default: gradle)', choices },
    { flags: '--ivy-pattern <pattern>', description: 'the path of a descriptor, for another layout' },
    { flags: '--artifact-pattern <pattern>', description: 'the path of an artifact, for another layout' },
    { flags: '--ca <file>', description: 'certificate authorities to trust beside the usual ones' },
    { flags: '--client-certificate <file>', description: 'PEM or PKCS #12, for a server that asks for one' },
    { flags: '--client-key <file>', description: "its key, unless the certificate's file holds it" },
  ];
}

const signOption: OptionSpec = {
  flags: '--sign <key>',
  description: 'sign with this OpenSSH key; its .pub file for one in ssh-agent',
};

const signersOption: OptionSpec = {
  flags: '--allowed-signers <file>',
  description: 'read only modules that one of these keys has signed',
};

const targetOptions: readonly OptionSpec[] = [
  { flags: '--to <repository>', description: 'a folder, or a URL that takes PUT', required: true },
  { flags: '--overwrite', description: 'replace a release that is there with other content' },
  signOption,
];

const writeOptions: readonly OptionSpec[] = [...targetOptions, signersOption, ...layoutOptions(ivyLayouts)];

const readOptions: readonly OptionSpec[] = [
  {
    flags: '--from <repository>',
    description: "an Ivy repository; may be repeated (default: the config's)",
    repeats: true,
  },
  ...layoutOptions(ivyLayouts),
];

export const assemblyCommands: readonly CommandSpec[] = [
  {
    usage: 'publish <folder...>',
    summary: 'Pack components, as their publish.config.ts says, and write them to a repository',
    options: [
      ...targetOptions,
      ...layoutOptions([...ivyLayouts, 'maven']),
      { flags: '--server-id <id>', description: "the server in Maven's settings.xml that has the credentials" },
    ],
    examples: [
      'deploy publish ./web --to ./repo',
      'deploy publish . --to https://repo.example.com/ivy -P version=1.4.0',
      'deploy publish ./web --to https://repo.example.com/releases --layout maven',
    ],
    load: () => import('./publish'),
  },
  {
    usage: 'assemble [folder]',
    summary: 'Compose the assembly in assembly.config.ts or build.gradle, and write it to a repository',
    options: [
      ...writeOptions,
      { flags: '--revision <revision>', description: "in place of the one in the assembly's id" },
      {
        flags: '--artifact <type=file>',
        description: 'replaces the artifacts of that type, or with type:name of that name; may be repeated',
        repeats: true,
      },
    ],
    examples: ['deploy assemble --to ./repo', 'deploy assemble ./shop --to ./repo --layout intershop'],
    load: () => import('./assemble'),
  },
  {
    usage: 'compare <assembly> <other>',
    summary: 'Show the components that each host type gains, loses and changes between two assemblies',
    options: [...readOptions, { flags: '--check', description: 'exit with 3 if they differ' }],
    examples: ['deploy compare com.example:shop:1.0.0 com.example:shop:1.+ --from ./repo'],
    load: () => import('./compare'),
  },
  {
    usage: 'export <module...>',
    summary: 'Write modules from a repository to one zip',
    options: [
      { flags: '--to <file>', description: 'the zip to write', required: true },
      { flags: '--with-dependencies', description: "also what they depend on, such as an assembly's members" },
      signOption,
      signersOption,
      ...readOptions,
    ],
    examples: ['deploy export com.example:fix-1234:1.0 --from ./repo --to fix-1234.zip'],
    load: () => import('./export'),
  },
  {
    usage: 'import <zip>',
    summary: "Verify an exported zip or a vendor's fix, and write its modules to a repository",
    options: [...writeOptions, { flags: '--sha256 <hex>', description: 'the checksum that the export printed' }],
    examples: ['deploy import fix-1234.zip --to https://repo.example.com/ivy'],
    load: () => import('./import'),
  },
];
