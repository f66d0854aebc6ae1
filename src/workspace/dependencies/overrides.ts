import type { CargoConfig } from './cargo-config.js';
import { type DependencyEntry, declaration, declarationIn } from '../manifest/declarations.js';
import { registryNamed } from './declared-source.js';
import type { LockedPackage } from './lockfile.js';
import type { Manifest } from '../manifest/manifest.js';
import { canonicalUrl, CRATES_IO } from './source-id.js';
import { tableAt } from '../manifest/toml.js';

export interface CargoPatchEntry extends DependencyEntry {
  /** The URL of the registry or repository that is patched. */
  url: string;
}

/**
 * The `[patch]` entries of a workspace. An entry in cargo's configuration overrides the manifest's entry of the same
 * key.
 */
export function patchesOf(root: Manifest, config: CargoConfig): CargoPatchEntry[] {
  const urlOf = (source: string): string => registryNamed(source, config)?.url ?? canonicalUrl(source);
  const configured = config.keys('patch').flatMap((source) =>
    config.keys('patch', source).map((key) => {
      const table = ['patch', source, key];
      return {
        ...declaration(key, (name) => config.string(table, name), config.path(table, 'path')),
        url: urlOf(source),
      };
    }),
  );
  const inManifest = Object.entries(tableAt(root.table, 'patch') ?? {}).flatMap(([source, entries]) =>
    Object.entries(tableAt(entries) ?? {}).map(([key, value]) => ({
      ...declarationIn(root.directory, key, value),
      url: urlOf(source),
    })),
  );
  const isOverridden = ({ key, url }: CargoPatchEntry): boolean =>
    configured.some((one) => one.key === key && one.url === url);
  return [...configured, ...inManifest.filter((patch) => !isOverridden(patch))];
}

/** Whether a key of `[replace]` names a package: "name:1.0.0", "name@1.0.0", "URL#name:1.0.0" or "URL#1.0.0". */
function specifies(spec: string, { name, version, source }: LockedPackage): boolean {
  const [, url, ownName, ownVersion] = /^(?:(?:(?:registry|git)\+)?([^#]*)#)?(?:(.*)[:@])?(.*)$/s.exec(spec) ?? [];
  const lastStep = url?.replace(/\?.*/, '').split('/').at(-1);
  return (
    (ownName ?? lastStep) === name &&
    ownVersion?.split('+')[0] === version.split('+')[0] &&
    source?.url === (url === undefined ? CRATES_IO.url : canonicalUrl(url))
  );
}

/** The entry of `[replace]` for a locked package. */
export function replacementOf(root: Manifest, locked: LockedPackage): DependencyEntry | undefined {
  const entry = Object.entries(tableAt(root.table, 'replace') ?? {}).find(([spec]) => specifies(spec, locked));
  return entry && declarationIn(root.directory, locked.name, entry[1]);
}
