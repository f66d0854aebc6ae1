import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect } from 'vitest';
import { type Files, manifest, type Tree } from './tree.js';

/** An environment in which git and cargo read no configuration of this machine, only that in the tree. */
export const isolated = (tree: Tree): NodeJS.ProcessEnv => ({
  HOME: tree.path('user'),
  XDG_CONFIG_HOME: undefined,
  CARGO_HOME: tree.path('home'),
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? path.join(os.homedir(), '.rustup'),
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CONFIG_GLOBAL: undefined,
  GIT_CONFIG_COUNT: undefined,
  GIT_CONFIG_PARAMETERS: undefined,
  GIT_DIR: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_AUTHOR_NAME: 'a',
  GIT_AUTHOR_EMAIL: 'a@example.invalid',
  GIT_COMMITTER_NAME: 'a',
  GIT_COMMITTER_EMAIL: 'a@example.invalid',
});

/** Runs a line of bash that must succeed. */
export async function prepare(tree: Tree, line: string, cwd = '.', env: NodeJS.ProcessEnv = {}) {
  const result = await tree.shell(`set -e; ${line}`, { cwd, env: { ...isolated(tree), ROOT: tree.root, ...env } });
  expect(result, `${line}\n${result.stderr}`).toMatchObject({ code: 0 });
  return result.stdout;
}

export const library = (directory: string, name: string, version = '0.1.0', rest = ''): Files => ({
  [`${directory}/Cargo.toml`]: manifest('2021', rest, name).replace('0.1.0', version),
  [`${directory}/src/lib.rs`]: `// ${directory}\n`,
});

/** Adds a release to a local registry. After `git init` in its `index`, the folder also serves as a remote registry. */
export async function publish(tree: Tree, registry: string, name: string, version: string, needs: string[] = []) {
  const release = `${name}-${version}`;
  const requirements = needs.map((need) => `${need} = "*"\n`).join('');
  tree.write(library(`${registry}/${release}`, name, version, `[dependencies]\n${requirements}`));
  await prepare(tree, `tar czf ${release}.crate ${release}`, registry);
  const archive = fs.readFileSync(tree.path(`${registry}/${release}.crate`));
  const entry = {
    name,
    vers: version,
    deps: needs.map((need) => ({ name: need, req: '*', features: [], optional: false, default_features: true })),
    features: {},
    cksum: createHash('sha256').update(archive).digest('hex'),
  };
  // Cargo's index has this layout only for names of three letters.
  const file = `${registry}/index/3/${name[0]}/${name}`;
  tree.write({
    [file]: `${fs.existsSync(tree.path(file)) ? tree.read(file) : ''}${JSON.stringify(entry)}\n`,
    [`${registry}/index/config.json`]: JSON.stringify({ dl: `file://${tree.path(registry)}/{crate}-{version}.crate` }),
  });
}
