import type { CommandSpec } from '../../command';
import { stateDirectoryOption } from '../../global-options';

export const runtimeCommands: readonly CommandSpec[] = [
  {
    usage: 'start [name...]',
    summary: 'Start the executables, and wait for their health checks',
    options: [stateDirectoryOption],
    examples: ['deploy start', 'deploy start web'],
    load: () => import('./start'),
  },
  {
    usage: 'stop [name...]',
    summary: 'Stop the executables; they stay stopped until they are started',
    options: [stateDirectoryOption],
    examples: ['deploy stop', 'deploy stop :web:tomcat'],
    load: () => import('./stop'),
  },
  {
    usage: 'restart [name...]',
    summary: 'Stop the executables and start them again',
    options: [stateDirectoryOption],
    examples: ['deploy restart web'],
    load: () => import('./restart'),
  },
  {
    usage: 'status [name...]',
    summary: 'Show what is running and healthy; exit with 3 unless all is',
    options: [stateDirectoryOption],
    examples: ['deploy status', 'deploy status web --json'],
    load: () => import('./status'),
  },
  {
    usage: 'logs [name...]',
    summary: 'Show what the executables have written',
    options: [
      { flags: '-n, --lines <count>', description: 'how many of the last lines (default: 100)', isCount: true },
      { flags: '-f, --follow', description: 'go on showing what they write, until Ctrl-C' },
      stateDirectoryOption,
    ],
    examples: ['deploy logs', 'deploy logs web --follow'],
    load: () => import('./logs'),
  },
];
