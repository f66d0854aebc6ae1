// The part of fixtures/cases that needs Rust: cases whose flags start cargo, and rustc's check of every expected
// result.
import { describe, expect, test } from 'vitest';
import { capturesIn, ORACLE_ENV, ORACLE_FLAGS } from '../scripts/lib/rustc.js';
import { lazy } from '../src/support/collections.js';
import { buildAll, type BuildRequest, type BuildResult, hasPlainManifest } from './support/batch.js';
import { type Case, checkCase, mapTexts, needsToolchain, readCases, type Texts } from './support/cases.js';
import { needRust } from './support/toolchain.js';
import { manifest } from './support/tree.js';

const UNUSED_CODE = ['unused_imports', 'unused_parens', 'dead_code'];

function compileRequests(files: Texts, deniedLints: string[], withDoctests = false): BuildRequest[] {
  const env = { RUSTFLAGS: deniedLints.map((lint) => `-D${lint}`).join(' ') };
  const commands = [['check', '--all-targets'], ...(withDoctests ? [['test', '--doc']] : [])];
  return commands.map((command) => ({ files, command: [...command, '--workspace'], env }));
}

/** A build in which rustc prints what each `impl Trait` captures. */
function capturesRequest(files: Texts): BuildRequest {
  if (hasPlainManifest(files))
    return { files, command: ['check', '--lib'], env: { ...ORACLE_ENV, RUSTFLAGS: ORACLE_FLAGS.join(' ') } };
  // The flags make a build fail, so they must not reach the crate's dependencies.
  const target = 'src/main.rs' in files && !('src/lib.rs' in files) ? '--bin=case' : '--lib';
  const command = ['rustc', '--package=case', target, '--profile=check', '--', ...ORACLE_FLAGS];
  return { files, command, env: ORACLE_ENV };
}

function captureCounts({ succeeded, messages, log }: BuildResult) {
  const counts = messages.flatMap((message) => capturesIn(message)?.length ?? []);
  // rustc reports captures as errors, so a failure without any means that it stopped earlier.
  if (counts.length === 0) expect(succeeded, log).toBe(true);
  return counts;
}

/** The builds which show that `after` compiles on its edition and on 2024, and captures what `before` did. */
function buildsFor({ before, after, directives }: Case) {
  const isReadyFor2024 = !directives.has('remains') && !directives.has('stays');
  const isOn2024 = directives.get('edition') === '2024';
  const withDoctests = directives.has('doctests');
  const denied = isReadyFor2024 ? [...UNUSED_CODE, 'impl_trait_overcaptures'] : UNUSED_CODE;
  const mustSucceed = compileRequests(after, denied, withDoctests);
  if (directives.has('clippy'))
    mustSucceed.push({ files: after, command: ['clippy', '--all-targets', '--workspace', '--', '-Dwarnings'] });
  if (isReadyFor2024 && !isOn2024) {
    const bumped = mapTexts(after, 'Cargo.toml', (text) => text.replace(/"20(15|18|21)"/g, '"2024"'));
    mustSucceed.push(...compileRequests(bumped, UNUSED_CODE, withDoctests));
  }
  const mustCaptureAlike = isOn2024 || directives.has('broken') ? [] : [before, after].map(capturesRequest);
  return { mustSucceed, mustCaptureAlike };
}

describe.concurrent.each(readCases())('%s', (_file, cases) => {
  for (const one of cases.filter(needsToolchain))
    test(one.name, async (context) => {
      needRust(context);
      await checkCase(one, (tree, args) => tree.migrate(args));
    });

  const valid = cases.filter((one) => !one.directives.has('invalid')).map((one) => ({ ...one, ...buildsFor(one) }));
  const buildFile = lazy(() => buildAll(valid.flatMap((one) => [...one.mustSucceed, ...one.mustCaptureAlike])));
  for (const { name, mustSucceed, mustCaptureAlike } of valid)
    test(`${name} (rustc)`, async (context) => {
      needRust(context);
      const results = await buildFile();
      const resultOf = (request: BuildRequest) => results.get(request) as BuildResult;
      for (const { succeeded, log } of mustSucceed.map(resultOf)) expect(succeeded, log).toBe(true);
      const [before, after] = mustCaptureAlike.map(resultOf).map(captureCounts);
      expect(after).toEqual(before);
    });
});

test('in a batch, each crate gets its own errors and its own captures', async (context) => {
  needRust(context);
  const crate = (source: string, edition = '2021') => ({ 'Cargo.toml': manifest(edition), 'src/lib.rs': source });
  const sources = ['pub fn f() {}', 'pub fn f() -> u8 {}', '#[test] fn t() { g() }', 'fn unused() {}'];
  const checks = sources.flatMap((source) => compileRequests(crate(source), UNUSED_CODE));
  const captures = ['2021', '2024'].map((edition) =>
    capturesRequest(crate('pub fn f(_: &u8) -> impl Sized {}', edition)),
  );
  const results = [...(await buildAll([...checks, ...captures])).values()];
  expect(results.slice(0, checks.length).map(({ succeeded }) => succeeded)).toEqual([true, false, false, false]);
  expect(results.slice(checks.length).map(captureCounts)).toEqual([[0], [1]]);
});
