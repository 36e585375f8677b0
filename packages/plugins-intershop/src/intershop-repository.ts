import { type IvyRepository, type IvyRepositoryOptions, ivy } from 'stowline';

/** An Ivy repository in Intershop's layout, in a folder or at a URL. */
export function intershopRepository(location: string, options: IvyRepositoryOptions = {}): IvyRepository {
  return ivy(location, {
    ivyPattern: '[organisation]/[module]/[revision]/[type]s/ivy-[revision].xml',
    artifactPattern: '[organisation]/[module]/[revision]/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]',
    ...options,
  });
}
