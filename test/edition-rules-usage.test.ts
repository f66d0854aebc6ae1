// How the edition rules fit into a run: doctests, lint levels, opt-outs, notes and output formats.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
import { findingOfFix } from '../src/findings/fixes.js';
import { Locator } from '../src/findings/locator.js';
import { migrateSource, planMigration } from '../src/index.js';
import { editedFiles } from '../src/plan/file-edits.js';
import { renderRule } from '../src/report/explain.js';
import { renderSarif } from '../src/report/sarif.js';
import { EDITION_RULES, RULES } from '../src/rules/index.js';
import { doctestsOf } from '../src/scan/all-code.js';
import { findEditionFixes } from '../src/scan/edition-fixes.js';
import { isOptedOut } from '../src/scan/ignore-comments.js';
import { lintLevelAt } from '../src/scan/lint-levels.js';
import { selectPaths } from '../src/scan/selection.js';
import { Source } from '../src/syntax/source.js';
import { migrateInProcess } from './support/in-process.js';
import { sides } from './support/markers.js';
import { needRust } from './support/toolchain.js';
import { manifest, Tree } from './support/tree.js';

const FOUR_RULES = ['unsafe-extern', 'unsafe-attribute', 'gen-keyword', 'newly-unsafe-call'];
const EXTERN = 'extern "C" {}\n';
const SET_VAR = 'pub fn set() { std::env::set_var("A", "1"); }\n';

const plan = (tree: Tree, options = {}) => planMigration(['.'], { cwd: tree.root, rules: FOUR_RULES, ...options });
const select = (tree: Tree) => selectPaths(['.'], tree.root, {});

function crateWithMarkers(files: Record<string, string>) {
  const side = (which: 'before' | 'after') =>
    Object.fromEntries(Object.entries(files).map(([file, text]) => [file, sides(text)[which]]));
  return Object.assign(Tree.crate(side('before')), { expected: side('after') });
}

/** Writes the fixes of an upgrade to 2024, and raises the edition. */
function upgrade(tree: Tree) {
  for (const { file, after } of editedFiles([], [], findEditionFixes(select(tree), {}, 2024).fixes))
    fs.writeFileSync(file.path, after);
  tree.write({ 'Cargo.toml': tree.read('Cargo.toml').replace('2021', '2024') });
}

async function expectSuccess(tree: Tree, command: string) {
  const { code, stdout, stderr } = await tree.run(command.split(' '));
  expect(code, stdout + stderr).toBe(0);
}

test('every rule is on the rules page', () => {
  const page = fs.readFileSync(path.join(PROJECT, 'docs/rules.md'), 'utf8');
  for (const rule of RULES) expect(page).toContain(renderRule(rule));
});

test.for(EDITION_RULES.filter(({ isUpgradeOnly }) => !isUpgradeOnly))(
  'the example of $name is true',
  async ({ name, example: { edition, before, after } }) => {
    const { output, findings } = await migrateSource(before, { edition, rules: [name] });
    expect(findings.length).toBeGreaterThan(0);
    expect(output).toBe(findings[0].kind === 'manual' ? before : after);
    expect((await migrateSource(after, { edition, rules: [name] })).findings).toEqual([]);
  },
);

test('a run that does not name an edition rule runs none', async () => {
  expect((await migrateSource(EXTERN + SET_VAR)).findings).toEqual([]);
});

describe('doctests', () => {
  const FILES = {
    'src/lib.rs': `#![doc = include_str!("../README.md")]
#![doc(test(attr(deny(unsafe_code))))]
/// \`\`\`
/// # use std::env;
/// # «|#[allow(unsafe_code)] unsafe { »env::set_var("A", "1")«| }»;
/// assert_eq!(case::«|r#»gen(), 4);
/// \`\`\`
/// \`\`\`edition2021
/// let gen = case::gen();
/// \`\`\`
/// \`\`\`text
/// let gen = 1;
/// \`\`\`
///
///     let «|r#»gen = include_str!("../data/a.txt");
pub fn «|r#»gen() -> u8 { 4 }

/// Beside a comment, the paths of an included file keep their meaning.
#[doc = include_str!("../data/mixed.md")]
pub struct Mixed;
`,
    'README.md': `The gen function:
\`\`\`rust
let «|r#»gen = include_str!("«../|»data/a.txt");
let _ = include_bytes!(concat!("«../|»data/", "a.txt"));
let _ = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/a.txt"));
\`\`\`
`,
    'data/mixed.md': '```\nlet _ = include_str!("../data/a.txt");\n```\n',
    'data/a.txt': '',
  };

  test('are fixed, unless they have their own edition, and a repair then finds nothing', () => {
    using tree = crateWithMarkers(FILES);
    upgrade(tree);
    expect(tree.snapshot()).toMatchObject(tree.expected);
    expect(findEditionFixes(select(tree), {}, 2024)).toEqual({ fixes: [], skips: [], errors: [] });
  });

  test('pass before and after', async (context) => {
    needRust(context);
    using tree = crateWithMarkers(FILES);
    await expectSuccess(tree, 'cargo test --offline --doc');
    upgrade(tree);
    await expectSuccess(tree, 'cargo test --offline --doc');
  });

  test('are repaired in a crate that is on 2024 already', () => {
    using tree = crateWithMarkers({ ...FILES, 'Cargo.toml': manifest('2024') });
    upgrade(tree);
    expect(tree.read('README.md')).toContain('let r#gen = include_str!("data/a.txt");');
  });

  test('are listed with their tags', () => {
    using tree = crateWithMarkers(FILES);
    const listed = doctestsOf(select(tree)).map(({ scope, tags }) => `${path.basename(scope.source.path)} ${tags}`);
    expect(listed.sort()).toEqual(['README.md rust', 'lib.rs ', 'lib.rs ', 'lib.rs edition2021', 'mixed.md ']);
  });

  test('the rule for their paths is refused without --upgrade', async () => {
    await expect(migrateSource('', { rules: ['doctest-include-path'] })).rejects.toThrow('only under --upgrade');
  });
});

describe('the unsafe_code lint', () => {
  test.for([
    ['src/lib.rs', { 'src/lib.rs': `#![forbid(unsafe_code)]\n${EXTERN}${SET_VAR}` }],
    [
      'src/lib.rs',
      { 'src/lib.rs': '#![forbid(unsafe_code)]\nmod a;', 'src/a.rs': `#![deny(unsafe_code)]\n${EXTERN}${SET_VAR}` },
    ],
    [
      'Cargo.toml',
      { 'Cargo.toml': manifest('2021', '[lints.rust]\nunsafe_code = "forbid"\n'), 'src/lib.rs': EXTERN + SET_VAR },
    ],
  ] as const)('a `forbid` in %s makes the finding manual, and its help works', async ([file, files], context) => {
    using tree = Tree.crate(files);
    const { findings, files: changes } = await plan(tree);
    expect(changes).toEqual([]);
    const manual = { kind: 'manual', reason: expect.stringMatching(`${file} forbids.*to \`deny\``) };
    expect(findings).toMatchObject([manual, manual]);

    needRust(context);
    tree.write({ [file]: tree.read(file).replace('forbid', 'deny') });
    upgrade(tree);
    await expectSuccess(tree, 'cargo check --offline');
  });

  test('applies to a macro where it is called, and not to a template', async () => {
    using tree = crateWithMarkers({
      'src/lib.rs': `#![forbid(unsafe_code)]
#[macro_export] macro_rules! for_others { () => { «|unsafe »extern "C" {} } }
macro_rules! called_here { () => { extern "C" {} } }
called_here!();
fn template() { quote! { «|unsafe »extern "C" {} }; }`,
    });
    const { files, findings } = await plan(tree);
    expect(files[0].after).toBe(tree.expected['src/lib.rs']);
    expect(findings.map(({ kind }) => kind)).toEqual(['safe', 'manual', 'safe']);
  });
});

test('a lint level comes from statements, items, modules, groups and the manifest', () => {
  const code = `fn manifest() {}
#[allow(rust_2024_compatibility)] mod outer { fn group() { #[deny(if_let_rescope)] let statement = 1; } }
#[forbid(if_let_rescope)] mod strict { #[deny(if_let_rescope)] fn forbidden() {} }`;
  using tree = Tree.crate({
    'Cargo.toml': manifest('2021', '[lints.rust]\nif_let_rescope = "warn"\n'),
    'src/lib.rs': code,
  });
  const selection = select(tree);
  const levelAt = (word: string, lint = 'if_let_rescope') =>
    lintLevelAt(selection, selection.sourceOf(tree.path('src/lib.rs')), code.indexOf(word), lint)?.level;
  expect(['manifest', 'group', 'statement', 'forbidden'].map((word) => levelAt(word))).toEqual([
    'warn',
    'allow',
    'deny',
    'forbid',
  ]);
  expect(levelAt('statement', 'dead_code')).toBeUndefined();
});

describe('opting out', () => {
  test('a comment covers the item or statement below it', async () => {
    const { before, after } = sides(`// rpit-migrate: ignore unsafe-attribute
#[no_mangle]
pub fn start() {
    // rpit-migrate: ignore
    let pair: (Map<u8, u8>, _) = (gen, std::env::remove_var("A"));
    «|r#»gen(); // rpit-migrate: ignore
    «|r#»gen();
}`);
    const { output, skipped } = await migrateSource(before, { rules: FOUR_RULES });
    expect(output).toBe(after);
    expect(skipped.map(({ reason, start }) => `${reason} ${start.line}`)).toEqual([
      'ignore-comment 2',
      'ignore-comment 5',
      'ignore-comment 5',
    ]);
  });

  test('a comment may name a lint of rustc, but not a misspelled rule', () => {
    const isIgnored = (name: string) => {
      const code = `// rpit-migrate: ignore ${name}\nfn f() {}`;
      return isOptedOut(new Source('a.rs', code), { start: code.length - 1, end: code.length }, 'if_let_rescope');
    };
    expect([isIgnored('if_let_rescope'), isIgnored('gen-keyword')]).toEqual([true, false]);
    expect(() => isIgnored('gen_keyword')).toThrow('gen-keyword');
  });

  test('skipped files and rules are counted, each once', async () => {
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', '[package.metadata.rpit-migrate]\nskip = ["gen-keyword"]\n'),
      'src/lib.rs': 'mod excluded; mod generated; mod clean; fn gen() {}',
      'src/excluded.rs': `${EXTERN}pub fn size(s: &str) -> impl Copy { s.len() }`,
      'src/generated.rs': `// @generated\n${EXTERN}`,
      'src/clean.rs': '// @generated\n',
      'tests/ui/data.rs': EXTERN,
    });
    const { files, skipped } = await plan(tree, { exclude: ['excluded.rs'] });
    expect(files).toEqual([]);
    expect(skipped.map(({ path, reason, changesMeaning }) => [path, reason, changesMeaning])).toEqual([
      ['src/excluded.rs', 'excluded', true],
      ['src/generated.rs', 'generated', true],
      ['src/lib.rs', 'skip-setting', true],
      ['tests/ui/data.rs', 'outside-targets', false],
    ]);
  });
});

describe('`gen`', () => {
  test.for([
    ['macro_rules! m { ($n:ident) => { fn $n() { stringify!($n); } } } m!(gen);', '`stringify!`'],
    ['#[derive(Clone, FromRow)] struct Row { gen: u8 }', '`#[derive(FromRow)]`'],
    ['#[derive(Display)] enum Kind { Young { gen: u8 } }', '`#[derive(Display)]`'],
    ['mod gen;', '`module_path!()`'],
    ['fn f() { unknown!(gen); }', '`unknown!`'],
  ])('is listed for review in %s', async ([code, cause]) => {
    using tree = Tree.crate({ 'src/lib.rs': code });
    expect((await plan(tree)).notes).toEqual([expect.stringContaining(cause)]);
  });

  test('is not listed for review where no text can show the `r#`', async () => {
    using tree = Tree.crate({ 'src/lib.rs': '#[derive(Debug, serde::Serialize)] struct Row { gen: u8 }' });
    expect(await plan(tree)).toMatchObject({ notes: [], findings: [{ patched: true }] });
  });

  test('is manual where a macro both matches it and uses it as a name', async () => {
    const code =
      'macro_rules! k { (gen) => { 1 } } macro_rules! m { ($n:tt) => { let $n = k!($n); } } fn f() { m!(gen); }';
    expect(await migrateSource(code, { rules: ['gen-keyword'] })).toMatchObject({
      output: code,
      findings: [{ kind: 'manual' }],
    });
  });

  test('is followed into the macro of a dependency, through renames and re-exports', async () => {
    using tree = new Tree({
      'Cargo.toml': '[workspace]\nmembers = ["kinds", "tree", "user"]\n',
      'kinds/Cargo.toml': manifest('2021', '', 'kinds'),
      'kinds/src/lib.rs':
        '#[macro_export] macro_rules! kind { [$t:tt] => { $crate::inner![$t] } }\n#[macro_export] macro_rules! inner { [gen] => { 2 } }',
      'user/Cargo.toml': manifest('2021', '[dependencies]\ntree = { path = "../tree" }\n', 'user'),
      'user/src/lib.rs': 'use tree::renamed;\nmod inner { use super::*; const KIND: u8 = renamed![gen]; }',
      'tree/Cargo.toml': manifest('2021', '[dependencies]\nkinds = { path = "../kinds" }\n', 'tree'),
      'tree/src/lib.rs':
        'pub use kinds::kind as renamed;\npub const KINDS: [u8; 2] = [kinds::kind![gen], renamed![gen]];',
    });
    expect((await plan(tree)).findings).toEqual([]);
  });

  test('on 2024 is changed only where it is certainly a name', async () => {
    const { before, after } = sides(
      '#![feature(gen_blocks)]\nfn f() { unknown!(gen); let «|r#»gen = gen { yield 1 }; }',
    );
    expect((await migrateSource(before, { edition: 2024, rules: ['gen-keyword'] })).output).toBe(after);
  });

  test.for([{ edition: 2018 }, { rustVersion: '1.82' }])('as a lifetime is renamed with %o', async (options) => {
    const { output } = await migrateSource("struct S<'gen, 'gen_>(&'gen &'gen_ u8);", {
      ...options,
      rules: ['gen-keyword'],
    });
    expect(output).toBe("struct S<'gen__, 'gen_>(&'gen__ &'gen_ u8);");
  });

  test('is escaped in what a capture rule writes', async () => {
    const { output } = await migrateSource(
      "fn f<'gen>(s: &'gen str, _: &u8, _: impl gen::Marker) -> impl Copy + 'gen { s }",
      {
        rules: ['overcapture', 'outlives-trick', 'gen-keyword'],
      },
    );
    expect(output).toMatch(/T: r#gen::Marker.*use<'r#gen, T>/);
    expect(output).not.toMatch(/(?<!#)gen/);
  });
});

test('a macro that never stops expanding counts as unknown', async () => {
  const code = 'macro_rules! m { ($($t:tt)*) => { m!($($t)* $($t)*); m!($($t)*); } } m!(gen);';
  expect((await migrateSource(code, { rules: ['gen-keyword'] })).findings).toMatchObject([
    { assumptions: [expect.stringContaining('`m!`')] },
  ]);
});

test("a template's fix rests on an assumption, except in a procedural macro", async () => {
  const assumptionsWith = async (rest: string) => {
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', rest),
      'src/lib.rs': 'fn f() { quote!(#[no_mangle] fn g() {}); }',
    });
    return (await plan(tree)).findings[0].assumptions;
  };
  expect(await assumptionsWith('')).toEqual([expect.stringContaining('Rust 1.82')]);
  expect(await assumptionsWith('[lib]\nproc-macro = true\n')).toEqual([]);
});

test('reserved guards and missing specifiers are found only where they are errors', async () => {
  const code = `m!(#"a" ### # "b" r#"c"#);
macro_rules! m { ($a:tt $($b),* $crate) => { macro_rules! inner { ($a) => {} } } }`;
  const { findings } = await migrateSource(code, { rules: ['reserved-guard', 'missing-fragment-specifier'] });
  expect(findings.map(({ start, end }) => code.slice(start.offset, end.offset))).toEqual(['#"a"', '##', '$b']);
});

test('a note says that the fix raises the MSRV', async () => {
  using tree = Tree.crate({
    'Cargo.toml': manifest('2021', 'rust-version = "1.81"\n'),
    'src/lib.rs': EXTERN + SET_VAR,
  });
  const { notes } = await plan(tree);
  expect(notes.filter((note) => note.includes('MSRV'))).toEqual([
    expect.stringMatching(/`unsafe-extern` needs Rust 1.82.*1.81/),
  ]);
});

test('findings appear in every format, and fail --check', async () => {
  using tree = Tree.crate({ 'src/lib.rs': EXTERN });
  for (const format of ['text', 'json', 'sarif', 'github']) {
    const { code, stdout } = await migrateInProcess(tree, ['--check', '--rules', 'unsafe-extern', '--format', format]);
    expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining('must be marked `unsafe`') });
  }
});

test('a fix that is named after a lint gets a rule of its own in SARIF', () => {
  const source = new Source('/a.rs', 'Some(ref s)');
  const edits = [{ source, start: 0, end: 0, text: '&' }];
  const fix = { name: 'rust_2024_incompatible_pat', source, span: { start: 0, end: 11 }, message: 'changes', edits };
  const { finding } = findingOfFix(fix, new Locator('/'), true);
  expect(finding).toMatchObject({ replacement: '&Some(ref s)', patched: true, verified: true });
  const [{ tool, results }] = JSON.parse(renderSarif({ findings: [finding], errors: [] }, '0')).runs;
  expect(tool.driver.rules[results[0].ruleIndex].id).toBe(fix.name);
});
