// How the compiler's answers change which callers wait. fixtures/cases/waiting.cases has what the text alone decides.
import path from 'node:path';
import { expect, test } from 'vitest';
import type { CompilerFacts } from '../src/plan/compiler-facts.js';
import { planPatches } from '../src/plan/plan.js';
import { calleesWorthProbing } from '../src/plan/waiting.js';
import { scanSources } from '../src/scan/scan.js';
import { selectText } from '../src/scan/selection.js';

const FILE = path.resolve('waiting.rs');
const SOURCE = `
pub struct Cache;
impl Cache {
    #[allow(impl_trait_overcaptures)]
    pub fn get(&self, _key: usize) -> impl Copy {}
    #[allow(impl_trait_overcaptures)]
    pub fn len(&self) -> impl Copy {}
    pub fn certain(&self) -> impl Copy { self.len() }
}
pub fn of_bytes(v: &[Vec<u8>]) -> impl Copy { v[0].get(0).copied() }
pub fn of_caches(v: &[Cache]) -> impl Copy { v[0].get(1) }
pub fn disabled(v: &[Cache]) -> impl Copy { #[cfg(windows)] return v[0].get(2); }
pub fn outer(v: &[Vec<u8>]) -> impl Copy { of_bytes(v) }
`;
const CALLERS = ['certain', 'of_bytes', 'of_caches', 'disabled', 'outer'];
const USES_OF_GET = { uses: [{ file: FILE, offset: SOURCE.indexOf('get(1)') }] };

async function plan(factsByName: Record<string, Partial<CompilerFacts>> = {}) {
  const selection = selectText(FILE, SOURCE, {});
  const { functions, unreadable } = await scanSources(selection, {});
  const context = { selection, unreadable, options: {}, show: () => '', report: expect.unreachable };
  const facts = new Map(functions.map((fn) => [fn, { isChecked: true, ...factsByName[fn.item.name] }]));
  const patches = planPatches(functions, context, facts);
  return {
    waiting: patches.filter(({ isWaiting }) => isWaiting).map(({ fn }) => fn.item.name),
    toProbe: calleesWorthProbing(patches, context, facts).map(({ item }) => item.name),
  };
}

test('every possible caller waits, and only a callee with a doubtful call is worth probing', async () => {
  expect(await plan()).toEqual({ waiting: CALLERS, toProbe: ['get'] });
});

test('the uses that the compiler saw decide, except in code that a cfg may have disabled', async () => {
  expect(await plan({ get: USES_OF_GET })).toEqual({ waiting: ['certain', 'of_caches', 'disabled'], toProbe: [] });
});

test('they do not decide for a caller that no build compiled', async () => {
  expect((await plan({ get: USES_OF_GET, of_bytes: { isChecked: false } })).waiting).toEqual(CALLERS);
});

test('a caller that a build will judge does not wait, and neither do its own callers', async () => {
  expect((await plan({ of_bytes: { skipsWaiting: true } })).waiting).toEqual(['certain', 'of_caches', 'disabled']);
});
