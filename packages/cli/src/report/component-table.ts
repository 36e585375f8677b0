import { type ModuleId, moduleKey } from '@stowline/core/resolve/entry';
import {
  type FileSetVersion,
  type IndexHeader,
  type LoadedConfig,
  type ProjectGraph,
  projectOfTask,
  type RunResult,
  rootPath,
} from '@stowline/core/run/entry';
import type { Component } from './report-data';

type Entry = { -readonly [Key in keyof Component]: Component[Key] };

/** The components of a report: those that were planned, those that are installed, and any other that owns a path. */
export class ComponentTable {
  private readonly entries: Entry[] = [{ name: rootPath, dependencies: [] }];
  private readonly byProject = new Map([[rootPath, 0]]);
  private readonly byModule = new Map<string, number>();
  private readonly byTask = new Map<string, number>();

  get components(): readonly Component[] {
    return this.entries;
  }

  positionOfTask(task: string): number {
    return this.byTask.get(task) ?? this.positionOf(projectOfTask(task));
  }

  addPlanned({ projects }: ProjectGraph): void {
    for (const { path, module } of projects.values()) {
      const position = this.positionOf(path);
      if (module) this.setRevision(position, module, 'to');
    }
    const needed = new Set([0]);
    for (const { path, resolved } of projects.values()) {
      const found = (resolved?.edges ?? []).flatMap(({ selected }) => this.byModule.get(moduleKey(selected)) ?? []);
      this.update(this.positionOf(path), { dependencies: [...new Set(found)] });
      for (const position of found) needed.add(position);
    }
    // What no module asks for comes from the config.
    const direct = [...this.entries.keys()].filter((position) => !needed.has(position));
    this.update(0, { dependencies: [...(this.entries[0]?.dependencies ?? []), ...direct] });
  }

  /** The index names modules and not their projects, so the names are given again as a run gives them. */
  addInstalled(header: IndexHeader | undefined, config: LoadedConfig | undefined): void {
    const named = Object.entries(config?.values.components ?? {});
    if (header?.assembly) {
      const planned = this.entries[0]?.module;
      const isSame = planned === undefined || planned === moduleKey(header.assembly);
      this.setRevision(isSame ? 0 : this.positionOf(moduleKey(header.assembly)), header.assembly, 'from');
    }
    for (const module of header?.components ?? []) {
      const key = moduleKey(module);
      const isTaken =
        named.some(([name]) => name === module.name) ||
        this.entries[this.byProject.get(`:${module.name}`) ?? -1]?.module !== undefined;
      const chosen = named.find(([, notation]) => `${notation}:`.startsWith(`${key}:`))?.[0];
      const name = chosen ?? (isTaken ? `${module.org}.${module.name}` : module.name);
      this.setRevision(this.byModule.get(key) ?? this.positionOf(`:${name}`), module, 'from');
    }
  }

  /** A file set that states a version stands as a component beneath its project. */
  addFileSets(
    installed: readonly FileSetVersion[] = [],
    planned: readonly FileSetVersion[] = [],
    changes: RunResult['modules'] = [],
  ): void {
    for (const { name, task } of [...installed, ...planned]) {
      const from = installed.find((set) => set.name === name)?.version;
      const { to } = changes.find(({ module }) => module === name) ?? { to: from };
      if (this.byTask.has(task) || (from ?? to) === undefined) continue;
      const project = this.positionOfTask(task);
      const position = this.entries.push({ name, module: name, from, to, dependencies: [] }) - 1;
      this.byTask.set(task, position);
      this.update(project, { dependencies: [...(this.entries[project]?.dependencies ?? []), position] });
    }
  }

  private positionOf(name: string): number {
    const position = this.byProject.get(name) ?? this.entries.push({ name, dependencies: [] }) - 1;
    this.byProject.set(name, position);
    return position;
  }

  private setRevision(position: number, module: ModuleId, side: 'from' | 'to'): void {
    this.byModule.set(moduleKey(module), position);
    this.update(position, { module: moduleKey(module), [side]: module.revision });
  }

  private update(position: number, values: Partial<Entry>): void {
    Object.assign(this.entries[position] ?? {}, values);
  }
}
