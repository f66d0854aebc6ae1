// Attribution, retreat and the baseline, with a function in the place of cargo.
import { describe, expect, test } from 'vitest';
import type { Build } from '../src/scratch/build.js';
import type { Diagnostic } from '../src/scratch/diagnostic.js';
import { likeliest } from '../src/verify/loop/attribution.js';
import { Baseline } from '../src/verify/loop/baseline.js';
import { settle } from '../src/verify/loop/loop.js';

const diagnostic = (code: string, start: number, more = {}): Diagnostic => ({
  isError: true,
  code,
  message: '',
  spans: [{ file: 'src/lib.rs', start, end: start + 1, label: '', text: '' }],
  isFromMacro: false,
  notes: [],
  suggestions: [],
  unit: 'a',
  ...more,
});

function buildWith(diagnostics: Diagnostic[], units = ['a']) {
  const unitOf = (id: string) => ({ id, hasErrors: diagnostics.some(({ unit, isError }) => unit === id && isError) });
  return {
    diagnostics,
    units: new Map(units.map((id) => [id, unitOf(id)])),
    probeHits: [],
    compilations: new Map(),
  } as Build;
}

type Levels = Record<string, number>;

/**
 * Runs the loop on subjects that start at level 2 and retreat down to 0.
 * @param ranking the groups of suspects for any diagnostic, the likeliest first
 */
async function settled(ranking: string[][], compile: (levels: Levels) => Build, before = buildWith([])) {
  const builds: Levels[] = [];
  const { decisions } = await settle(
    {
      purpose: '',
      start: new Map(ranking.flat().map((subject) => [subject, 2])),
      plan(planned) {
        builds.push(Object.fromEntries(planned));
        return { edits: [] };
      },
      suspects: (_, trial) => ranking.map((group) => group.filter((subject) => trial.decisions.get(subject) !== 0)),
      retreat: (subject, _, trial) => new Map([[subject, Number(trial.decisions.get(subject)) - 1]]),
    },
    Baseline.of(before),
    async () => compile(builds[builds.length - 1]),
  );
  return { levels: Object.fromEntries(decisions), buildCount: builds.length };
}

const failsIf = (isWrong: (levels: Levels) => boolean) => (levels: Levels) =>
  buildWith(isWrong(levels) ? [diagnostic('E0597', 10)] : []);

describe('attribution', () => {
  test('takes the first group that is not empty', () => {
    expect(likeliest(() => [[], ['f', 'g', 'f'], ['h']])).toEqual(['f', 'g']);
  });

  test('prefers a subject that something else speaks against, whatever its rank', () => {
    expect(likeliest(() => [['f'], ['g', 'h']], [new Set(['h'])])).toEqual(['h']);
    expect(likeliest(() => [['f']], [new Set(['h'])])).toEqual(['f']);
  });
});

describe('retreat', () => {
  test('is not needed where the first build is clean', async () => {
    const never = failsIf(() => false);
    expect(await settled([['f', 'g']], never)).toEqual({ levels: { f: 2, g: 2 }, buildCount: 1 });
  });

  test('goes only as far down as it must', async () => {
    const compile = failsIf(({ f }) => f === 2);
    expect(await settled([['f'], ['g']], compile)).toEqual({ levels: { f: 1, g: 2 }, buildCount: 2 });
  });

  test('is taken back for a subject that was only suspected along with the guilty one', async () => {
    const compile = failsIf(({ g }) => g > 0);
    expect((await settled([['f', 'g', 'h']], compile)).levels).toEqual({ f: 2, g: 0, h: 2 });
  });

  test('is taken back for a likelier suspect that was innocent', async () => {
    const compile = failsIf(({ g }) => g === 2);
    expect((await settled([['f'], ['g']], compile)).levels).toEqual({ f: 2, g: 1 });
  });

  test('is taken back for all if the diagnostic outlasts them', async () => {
    const always = failsIf(() => true);
    expect((await settled([['f'], ['g']], always)).levels).toEqual({ f: 2, g: 2 });
  });

  test('is taken back if it only hides the crate that has the error', async () => {
    const broken = buildWith([diagnostic('E0700', 1)]);
    const compile = ({ f }: Levels) =>
      f === 2 ? buildWith([diagnostic('E0308', 50, { unit: 'b' })], ['a', 'b']) : broken;
    expect((await settled([['f']], compile, broken)).levels).toEqual({ f: 2 });
  });

  test('takes no more builds for 600 suspects than for 60', async () => {
    const subjects = (count: number) => [Array.from({ length: count }, (_, index) => `f${index}`)];
    const compile = failsIf(({ f7 }) => f7 === 2);
    const [few, many] = [await settled(subjects(60), compile), await settled(subjects(600), compile)];
    expect(many.levels.f7).toBe(1);
    expect(many.buildCount).toBe(few.buildCount);
  });
});

describe('the baseline', () => {
  const old = diagnostic('static_mut_refs', 10);
  const baseline = Baseline.of(buildWith([old]));

  test('excuses an error only at its own place', () => {
    const elsewhere = diagnostic('static_mut_refs', 20);
    expect(baseline.newIn(buildWith([old, elsewhere, elsewhere]))).toEqual([elsewhere]);
  });

  test('stops excusing an error once it is fixed', () => {
    expect(baseline.withoutErrorsFixedIn(buildWith([old])).has(old)).toBe(true);
    expect(baseline.withoutErrorsFixedIn(buildWith([])).has(old)).toBe(false);
  });

  test('counts a warning as new only if every lint ran before', () => {
    const warned = buildWith([diagnostic('dead_code', 30, { isError: false })]);
    expect(baseline.newIn(warned)).toEqual([]);
    expect(Baseline.of(buildWith([])).newIn(warned)).toHaveLength(1);
  });
});
