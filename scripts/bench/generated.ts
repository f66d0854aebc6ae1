// Generated workspaces, each of which grows in one way: in crates, files, functions of one name, or re-exports.

/** The text of each file, by its path. */
export type Files = Record<string, string>;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const lines = (indices: readonly number[], line: (index: number) => string): string =>
  indices.map((index) => `${line(index)}\n`).join('');
const filesFor = (count: number, files: (index: number) => Files): Files =>
  Object.fromEntries(upTo(count).flatMap((index) => Object.entries(files(index))));

const manifest = (name: string): string => `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n`;
const WORKSPACE = '[workspace]\nresolver = "2"\nmembers = ["c*"]\n';

/** Two functions to patch, whose uses must be searched for: one has a unique name, and one is called `words` in every file. */
function code(index: number): string {
  return `pub fn bytes_${index}(s: &str) -> impl Iterator<Item = u8> + '_ { s.bytes() }
pub struct Doc${index}<'a>(pub &'a str);
impl Doc${index}<'_> { pub fn words(&self) -> impl Iterator<Item = u8> + '_ { self.0.bytes() } }
pub fn count_${index}(doc: &Doc${index}) -> usize { doc.words().count() + Doc${index}::words(doc).count() }
`;
}

const onlyEarlier = (indices: readonly number[]): number[] => indices.filter((index) => index >= 0);
const previousOne = (index: number): number[] => onlyEarlier([index - 1]);
const previousEight = (index: number): number[] => onlyEarlier([1, 2, 3, 5, 8, 13, 21, 34].map((back) => index - back));

function members(count: number, dependenciesOf: (index: number) => number[], source = code): Files {
  const dependency = (other: number): string => `c${other} = { path = "../c${other}" }`;
  return filesFor(count, (index) => ({
    [`c${index}/Cargo.toml`]: `${manifest(`c${index}`)}[dependencies]\n${lines(dependenciesOf(index), dependency)}`,
    [`c${index}/src/lib.rs`]: source(index),
  }));
}

const workspace = (...args: Parameters<typeof members>): Files => ({ 'Cargo.toml': WORKSPACE, ...members(...args) });

/** The members ask for each other by version, so that only `[patch]` and Cargo.lock tell which package they get. */
function patchedWorkspace(count: number): Files {
  const patches = lines(upTo(count), (index) => `c${index} = { path = "c${index}" }`);
  const versions = lines(upTo(count), (index) => `c${index} = "0.1"`);
  const lockEntry = (index: number): string =>
    `[[package]]\nname = "c${index}"\nversion = "0.1.0"\n` +
    `dependencies = [\n${lines(previousEight(index), (other) => ` "c${other}",`)}]\n`;
  const inherited = (index: number): string => lines(previousEight(index), (other) => `c${other}.workspace = true`);
  return {
    'Cargo.toml': `${WORKSPACE}[workspace.dependencies]\n${versions}[patch.crates-io]\n${patches}`,
    'Cargo.lock': `version = 4\n\n${lines(upTo(count), lockEntry)}`,
    ...filesFor(count, (index) => ({
      [`c${index}/Cargo.toml`]: `${manifest(`c${index}`)}[dependencies]\n${inherited(index)}`,
      [`c${index}/src/lib.rs`]: code(index),
    })),
  };
}

function modules(count: number, inRoot: (index: number) => string, source = code): Files {
  return {
    'Cargo.toml': manifest('one'),
    'src/lib.rs': lines(upTo(count), inRoot),
    ...filesFor(count, (index) => ({ [`src/m${index}.rs`]: source(index) })),
  };
}

const takesPrevious = (index: number): string =>
  lines(previousOne(index), (other) => `pub fn of_${index}(doc: Doc${other}) -> impl Copy { doc.0.len() }`);

/** `get` needs `--allow-breaking`, so one of its callers must wait. The other calls a method of the same name. */
const UNPATCHED_GET = `pub struct Cache;
impl Cache { pub fn get<T>(&self, _key: impl Copy) -> impl Copy {} }
pub fn of_cache(cache: &Cache) -> impl Copy { cache.get::<u8>(1) }
pub fn of_slice(bytes: &[u8]) -> impl Copy { bytes.get(1).copied() }
`;

const waitsForPrevious = (index: number): string =>
  index === 0
    ? '#[allow(impl_trait_overcaptures)]\npub fn link_0(_: &str) -> impl Copy {}\n'
    : `pub fn link_${index}(s: &str) -> impl Copy { crate::m${index - 1}::link_${index - 1}(s) }\n`;

/** The shapes of workspace. Each is a function of the number of crates or files. */
export const GENERATED: Record<string, (count: number) => Files> = {
  'crates with 8 dependencies each': (count) => workspace(count, previousEight),
  'crates with inherited dependencies and a Cargo.lock': patchedWorkspace,
  'crates with no workspace': (count) => members(count, previousEight),
  'crates in a chain of glob re-exports': (count) =>
    workspace(
      count,
      previousOne,
      (index) => lines(previousOne(index), (other) => `pub use c${other}::*;`) + code(index) + takesPrevious(index),
    ),
  'crates that all depend on one': (count) => workspace(count, (index) => (index > 0 ? [0] : [])),
  'crates that one depends on': (count) => workspace(count, (index) => (index === count - 1 ? upTo(index) : [])),
  'crates that share a file': (count) => ({
    ...workspace(count, previousOne, (index) => `#[path = "../../c0/src/shared.rs"] mod shared;\n${code(index)}`),
    'c0/src/shared.rs': 'pub struct Shared;\n',
  }),
  'modules of one crate': (count) => modules(count, (index) => `pub mod m${index};`),
  'modules re-exported by name': (count) =>
    modules(
      count,
      (index) => `mod m${index};\npub use m${index}::{bytes_${index} as renamed_${index}, Doc${index}};`,
      (index) => lines(previousOne(index), (other) => `use crate::Doc${other};`) + code(index) + takesPrevious(index),
    ),
  'modules re-exported by globs': (count) =>
    modules(
      count,
      (index) => `mod m${index};\npub use m${index}::*;`,
      (index) => `use crate::*;\n${code(index)}${takesPrevious(index)}`,
    ),
  'modules with an unpatched method of one name': (count) =>
    modules(
      count,
      (index) => `pub mod m${index};`,
      (index) => `${code(index)}${UNPATCHED_GET}`,
    ),
  'modules in a chain of callers that must wait': (count) =>
    modules(
      count,
      (index) => `pub mod m${index};`,
      (index) => code(index) + waitsForPrevious(index),
    ),
  'test targets of one package': (count) => ({
    'Cargo.toml': manifest('one'),
    'src/lib.rs': '',
    ...filesFor(count, (index) => ({ [`tests/t${index}.rs`]: code(index) })),
  }),
};
