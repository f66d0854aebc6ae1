import { cached } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { ancestors, entryIn } from '../../support/paths.js';
import { isFile, readText } from '../files/disk.js';
import type { Package } from './manifest.js';
import { parseToml, stringAt, tableAt } from './toml.js';

/** The minor version of the Rust release that stabilised each feature that our patches use. */
export const RELEASES = { useBound: 82, edition2024: 85, useBoundInTrait: 87 } as const;

/** A Rust version that a package must build with (its MSRV or its pinned toolchain), and the file that states it. */
export interface RustVersion {
  /** The version as it is written in the file. */
  text: string;
  minor: number;
  file: string;
}

/** The `y` of `1.y`, `1.y.z` or a toolchain's name such as `1.y.z-x86_64-unknown-linux-gnu`. */
export function minorOf(version: string): number | undefined {
  const match = /^1(?:\.(\d+)(?:\.\d+)?(?:-.*)?)?$/.exec(version.trim());
  return match ? Number(match[1] ?? 0) : undefined;
}

/** Releases come every six weeks, counted here from 1.82. */
const RELEASE_1_82 = Date.parse('2024-10-17');
const CYCLE = 42 * 24 * 60 * 60 * 1000;

/** For a channel such as `nightly-2024-11-01`, the newest release whose stable features it is sure to have. */
function minorOfDated(channel: string): number | undefined {
  const [, name, date = ''] = /^(stable|beta|nightly)-(\d{4}-\d\d-\d\d)/.exec(channel) ?? [];
  const stable = RELEASES.useBound + Math.floor((Date.parse(date) - RELEASE_1_82) / CYCLE);
  return Number.isNaN(stable) ? undefined : stable + Number(name !== 'stable');
}

/** The release that a toolchain's name pins. A moving channel such as `stable` pins none. */
export function minorOfToolchain(name: string): number | undefined {
  return minorOf(name) ?? minorOfDated(name);
}

function channelIn(file: string): string | undefined {
  const text = readText(file).trim();
  // The legacy `rust-toolchain` file may contain just a toolchain's name instead of TOML.
  if (!file.endsWith('.toml') && /^[\w.-]+$/.test(text)) return text;
  return stringAt(tableAt(parseToml(file, text), 'toolchain'), 'channel');
}

/**
 * The release that the nearest toolchain file pins, as rustup finds it. A moving channel such as `stable` pins none.
 */
export function pinnedToolchain(directory: string): RustVersion | undefined {
  const file = [...ancestors(directory)]
    .flatMap((folder) => ['rust-toolchain', 'rust-toolchain.toml'].map((name) => entryIn(folder, name)))
    .find(isFile);
  const text = file && attempt(() => channelIn(file));
  const minor = text ? minorOfToolchain(text) : undefined;
  return file && text && minor !== undefined ? { text, minor, file } : undefined;
}

const versionsByPackage = new WeakMap<Package, RustVersion[]>();

/** A package's `rust-version` and its pinned toolchain, each only if it is older than Rust `1.{minor}`. */
export function versionsBefore(pkg: Package, minor: number): RustVersion[] {
  const stated = cached(versionsByPackage, pkg, ({ rustVersion: text = '', manifest }) => {
    const own = minorOf(text);
    const pinned = pinnedToolchain(manifest.directory);
    return [...(own === undefined ? [] : [{ text, minor: own, file: manifest.path }]), ...(pinned ? [pinned] : [])];
  });
  return stated.filter((version) => version.minor < minor);
}
