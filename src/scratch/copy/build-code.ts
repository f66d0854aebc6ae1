// Build scripts and procedural macros can write files, and a write through a symlink in the scratch copy would change
// the user's tree. This file guesses which links they may write through, so that those links can be replaced by real
// copies before the build (see stand-ins.ts).
import path from 'node:path';
import { ancestors, isInside } from '../../support/paths.js';
import { bytesOf, exists } from '../../workspace/files/disk.js';
import { type Manifest, packageTable } from '../../workspace/manifest/manifest.js';
import { tableAt } from '../../workspace/manifest/toml.js';
import type { CopyLayout } from './layout.js';

function buildScriptText(manifest: Manifest): string | undefined {
  const build = packageTable(manifest)?.['build'];
  if (build === false) return undefined;
  return bytesOf(path.resolve(manifest.directory, typeof build === 'string' ? build : 'build.rs'))?.toString();
}

function isProcMacro({ table }: Manifest): boolean {
  const lib = tableAt(table, 'lib');
  return (lib?.['proc-macro'] ?? lib?.['proc_macro']) === true;
}

/** The entries that a build script or procedural macro might write to, in groups from the most likely to the least. */
export function exposedToBuildCode(
  layout: CopyLayout,
  manifests: readonly Manifest[],
  entries: readonly string[],
): string[][] {
  const scripts = manifests.flatMap((manifest) => buildScriptText(manifest) ?? []);
  const inWorkspace = entries.filter((entry) => layout.isInRoots(entry));
  if (scripts.length === 0) return manifests.some(isProcMacro) ? [inWorkspace] : [];

  // Collect the components of path literals such as "../web/dist". Words from other strings match too, which is
  // harmless.
  const words = new Set(scripts.flatMap((text) => text.match(/(?<=["/])[^"/\\\s]+(?=["/])/g) ?? []));
  const climbs = words.has('..') || scripts.some((text) => /\.(parent|ancestors|pop)\(\)/.test(text));
  const isNamed = (entry: string): boolean => words.has(path.basename(entry));
  const repositories = layout.roots.flatMap(
    (root) => [...ancestors(root)].find((directory) => exists(path.join(directory, '.git'))) ?? [],
  );
  const beside = entries.filter((entry) => !layout.isInRoots(entry));
  const inRepository = beside.filter((entry) => repositories.some((repository) => isInside(repository, entry)));
  const isReachedByName = (entry: string): boolean =>
    scripts.some((text) => text.includes(`../${path.basename(entry)}`)) ||
    inRepository.includes(entry) ||
    (climbs && layout.roots.some((root) => path.dirname(root) === path.dirname(entry)));
  const named = [...inWorkspace.filter(isNamed), ...beside.filter(isNamed).filter(isReachedByName)];
  return [named, ...[inWorkspace, inRepository].map((group) => group.filter((entry) => !named.includes(entry)))];
}
