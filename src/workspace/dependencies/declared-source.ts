import type { DependencyEntry } from '../manifest/declarations.js';
import type { CargoConfig } from './cargo-config.js';
import { CRATES_IO, CRATES_IO_NAME, gitSource, registrySource, type SourceId } from './source-id.js';

export function registryNamed(name: string, config: CargoConfig): SourceId | undefined {
  if (name === CRATES_IO_NAME) return CRATES_IO;
  const index = config.string(['registries', name], 'index');
  return index === undefined ? undefined : registrySource(index);
}

/**
 * The registry or repository that a dependency names. Undefined for a path, and for a registry that is not configured.
 */
export function declaredSourceOf({ field }: DependencyEntry, config: CargoConfig): SourceId | undefined {
  const [git, index] = [field('git'), field('registry-index')];
  if (git !== undefined) return gitSource(git, field);
  if (field('path') !== undefined) return undefined;
  return index === undefined ? registryNamed(field('registry') ?? CRATES_IO_NAME, config) : registrySource(index);
}
