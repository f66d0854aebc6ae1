import { describe, expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { type Files, Tree } from './support/tree.js';

/** In a manifest, `«old|new»` is what the upgrade changes. */
const side = (files: Record<string, string>, which: '$1' | '$2'): Files =>
  Object.fromEntries(Object.entries(files).map(([file, text]) => [file, text.replace(/«([^|]*)\|([^»]*)»/g, which)]));

/** Members with an empty library each, by their manifests, in which `NAME` is the member's name. */
function members(manifests: Record<string, string>): Record<string, string> {
  const files = Object.entries(manifests).flatMap(([name, text]) => [
    [`${name}/Cargo.toml`, text.replace('NAME', name)],
    [`${name}/src/lib.rs`, ''],
  ]);
  return Object.fromEntries(files);
}

const HEAD = '[package]\nname = "NAME"\nversion = "0.1.0"\n';
const INHERITS = `${HEAD}edition.workspace = true\nrust-version.workspace = true\n`;
const MAIN = 'fn main() {}\n';

const CASES: [name: string, flags: string[], files: Record<string, string>, says?: string][] = [
  [
    'every spelling of a value',
    [],
    {
      'Cargo.toml': '[workspace]\nmembers = ["*"]\n',
      ...members({
        quotes: `${HEAD}"edition"='«2021|2024»'# é 😀\n  'rust-version' = """«1.70.0|1.85»"""`,
        newer: `${HEAD}edition = "«2018|2024»"\nrust-version = "1.86"\n[package.metadata]\nedition = "2021"\n`,
        escaped: `${HEAD}edition = «"202\\u0031"|"2024"»\n`,
        dotted: 'package.name = "NAME" # a name«|\npackage.edition = "2024"»\npackage.description = "edition"\n',
        inline: 'package = { name = "NAME", version = "0.1.0"«|, edition = "2024"» }\n',
        absent: '\uFEFF[package]\r\n  name = "NAME"\r\n  version = "0.1.0" # first«|\r\n  edition = "2024"»\r\n',
        unended: '[package]\nname = "NAME"«|\nedition = "2024"»',
        target: `${HEAD}edition = "2024"\n[lib]\nedition = "«2018|2024»"\n`,
      }),
    },
    'names no resolver',
  ],
  [
    'what all members inherit',
    [],
    {
      'Cargo.toml':
        '[workspace]\nmembers = ["a", "b"]\nresolver = "2"\npackage = { edition = "«2018|2024»", rust-version = "«1.60|1.85»" }\n',
      ...members({ a: INHERITS, b: INHERITS }),
    },
  ],
  [
    'what some members inherit',
    ['-p', 'move*'],
    {
      'Cargo.toml':
        '[workspace]\nmembers = ["*"]\nresolver = "2"\n[workspace.package]\nedition = "2021"\nrust-version = "1.60"\n',
      ...members({
        stays: INHERITS,
        move1: `${HEAD}edition«.workspace = true| = "2024"» # why\nrust-version = «{ workspace = true }|"1.85"»\n`,
        move2: `${HEAD}«|edition = "2024"\n»«[package.edition]\nworkspace = true\n|»`,
      }),
    },
  ],
  [
    'what only the chosen member inherits',
    ['a'],
    {
      'Cargo.toml':
        '[workspace]\nmembers = ["a", "b"]\nresolver = "2"\n[workspace.package]\nedition = "«2021|2024»"\nrust-version = "1.88"\n',
      ...members({ a: INHERITS, b: `${HEAD}edition = "2021"\n` }),
    },
  ],
  [
    'keys that 2024 rejects',
    [],
    {
      'Cargo.toml':
        '[workspace]\nmembers = ["a"]\nresolver = "2"\n[workspace.dependencies]\nb = { path = "b" }\nc = { path = "c", «default_features|default-features» = false }\n',
      ...members({
        a: `[«project|package»]\nname = "NAME"\nedition = "«2021|2024»"\n[lib]\n«crate_type|crate-type» = ["lib"]\n«proc_macro = false\n|»proc-macro = false\n[dependencies]\nb = { workspace = true«, default-features = false|» }\nc.workspace = true\n[target.'cfg(unix)'.«dev_dependencies|dev-dependencies».b]\n«default_features|default-features» = false # first\npath = "../b"\n`,
        b: `${HEAD}edition = "2024"\n`,
        c: `${HEAD}edition = "2024"\n`,
      }),
    },
  ],
  [
    'the targets that 2015 finds, and a package that is no member',
    [],
    {
      'Cargo.toml':
        '[package]\nname = "old"\nversion = "0.1.0"«|\nedition = "2024"\nautoexamples = false»\n[[bin]]\nname = "tool"«|\npath = "src/tool.rs"»\n[[example]]\nname = "shown"\n',
      'src/tool.rs': MAIN,
      'examples/shown.rs': MAIN,
      'examples/helper.rs': '',
      ...members({ fuzz: `${HEAD}edition = "2021"\n` }),
    },
    'not members of the workspace: fuzz',
  ],
  [
    'a lockfile that is out of date',
    [],
    { 'Cargo.toml': `${HEAD}edition = "«2018|2024»"\n`, 'src/lib.rs': '', 'Cargo.lock': 'version = 3\n' },
    'resolver changes from 1 to 3',
  ],
];

describe.concurrent('--upgrade leaves every other byte, with', () => {
  test.for(CASES)('%s', async ([, flags, files, says = 'Upgraded'], context) => {
    needRust(context);
    using tree = new Tree(side(files, '$1'));
    const result = await tree.migrate(['--upgrade', '--no-cargo-fix', '--write', ...flags]);
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining(says) });
    expect(tree.snapshot()).toEqual(side(files, '$2'));
  });
});
