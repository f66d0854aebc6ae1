// Asks rustc which platforms can be checked on this machine, and which `cfg` options each of them sets.
import path from 'node:path';
import { cfgOption, holds, parseCfgKey } from '../syntax/cfg/predicate.js';
import { compareText, unique } from '../support/collections.js';
import { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import { namesIn } from '../workspace/files/disk.js';
import { type SpawnOptions, run } from './process.js';

/**
 * A target triple, such as `x86_64-pc-windows-msvc`. We call it a platform because cargo also calls a package's crates
 * "targets".
 */
export interface Platform {
  triple: string;
  /** The `cfg` options that `rustc --print cfg` lists under the user's rustflags, plus `target="<triple>"`. */
  options: ReadonlySet<string>;
}

/** The platforms that `cargo check` can build for on this machine. */
export interface InstalledPlatforms {
  /** The platform that rustc runs on. Build scripts and procedural macros are built for the host. */
  host: Platform;
  /** The platform that cargo builds for without `--target`: the host, unless `build.target` is set. */
  implicit: Platform;
  /** Every platform whose standard library is installed, and the platform that the user asked for. */
  all: Platform[];
  /** Whether `#![feature(..)]` is accepted. */
  isNightly: boolean;
}

/** The flags that cargo would pass: https://doc.rust-lang.org/cargo/reference/config.html#buildrustflags */
function rustflagsFor({ triple, options }: Platform, config: CargoConfig): string[] {
  const { CARGO_ENCODED_RUSTFLAGS: encoded, RUSTFLAGS: spaced } = process.env;
  const given = encoded?.split('\x1f') ?? spaced?.split(/\s+/);
  if (given) return given.filter(Boolean);
  const matching = config.keys('target').filter((key) => {
    const cfg = parseCfgKey(key);
    return cfg && holds(cfg, (option) => options.has(option));
  });
  const ofTarget = [triple, ...matching].flatMap((key) => config.words(['target', key], 'rustflags'));
  return ofTarget.length > 0 ? ofTarget : config.words(['build'], 'rustflags');
}

/** Asks rustc which platforms can be checked. `requested` is the user's `--target`. */
export async function installedPlatforms(
  { cwd, signal, neededBy }: Pick<SpawnOptions, 'cwd' | 'signal' | 'neededBy'>,
  requested?: string,
): Promise<InstalledPlatforms> {
  const config = new CargoConfig(cwd);
  const program = process.env['RUSTC'] || config.string(['build'], 'rustc') || 'rustc';
  const rustc = async (...args: string[]): Promise<string[]> => {
    const { code, stdout } = await run(program, args, { cwd, signal, neededBy });
    return code === 0 ? stdout.split(/\r?\n/).filter(Boolean) : [];
  };
  const describe = async (triple: string): Promise<Platform> => {
    const printed = async (flags: string[]): Promise<Platform> => ({
      triple,
      options: new Set([...(await rustc('--print=cfg', `--target=${triple}`, ...flags)), cfgOption('target', triple)]),
    });
    const plain = await printed([]);
    const flags = rustflagsFor(plain, config);
    return flags.length > 0 ? printed(flags) : plain;
  };

  const [version, [sysroot = '']] = await Promise.all([rustc('-vV'), rustc('--print=sysroot')]);
  const field = (name: string): string => version.find((line) => line.startsWith(`${name}: `))?.split(' ')[1] ?? '';
  const rustlib = path.join(sysroot, 'lib', 'rustlib');
  const installed = namesIn(rustlib).filter((name) =>
    namesIn(path.join(rustlib, name, 'lib')).some((file) => file.startsWith('libcore-')),
  );
  const host = await describe(field('host'));
  const [configured = host.triple] = config.words(['build'], 'target');
  const implicit = configured === host.triple ? host : await describe(configured);
  const others = unique([...(requested === undefined ? [] : [requested]), ...installed.toSorted(compareText)]).filter(
    (triple) => triple !== host.triple && triple !== implicit.triple,
  );
  return {
    host,
    implicit,
    all: unique([implicit, host, ...(await Promise.all(others.map(describe)))]),
    isNightly: /nightly|dev/.test(field('release')) || process.env['RUSTC_BOOTSTRAP'] === '1',
  };
}
