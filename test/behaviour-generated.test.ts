// Runs generated programs before and after `--upgrade --write`. Each of their functions must print what it printed
// before, or be in the list to review. `BEHAVIOUR_SEEDS=20` runs more programs than the usual one, and prints counts.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { messagesIn } from '../scripts/lib/rustc.js';
import { printTable } from '../scripts/lib/shell.js';
import type { Upgrade } from '../src/findings/upgrade.js';
import { groupBy, unique } from '../src/support/collections.js';
import { BODIES, bodyAtLine, programOf } from './support/logging-program.js';
import { needRust } from './support/toolchain.js';
import { Tree } from './support/tree.js';

const SEEDS = Array.from({ length: Number(process.env.BEHAVIOUR_SEEDS ?? 1) }, (_, index) => 2024 + index);
const BODIES_PER_KIND = { 'if let': 200, tail: 50, pointer: 50, macro: 400 };

type Kind = keyof typeof BODIES;

interface Body {
  kind: Kind;
  code: string;
}

function sample(seed: number): Body[] {
  return (Object.keys(BODIES) as Kind[]).flatMap((kind) => {
    const codes = fc.sample(BODIES[kind], { seed, numRuns: BODIES_PER_KIND[kind], unbiased: true });
    return unique(codes).map((code) => ({ kind, code }));
  });
}

const sourceOf = (bodies: readonly Body[]) => programOf(bodies.map(({ code }) => code));

/** What each body prints on an edition. Those that rustc rejects are left out. */
async function outputsOn(edition: string, bodies: readonly Body[]): Promise<Map<Body, string>> {
  using tree = new Tree({ 'main.rs': sourceOf(bodies) });
  const { code, stderr } = await tree.run(['rustc', `--edition=${edition}`, '--error-format=json', 'main.rs']);
  if (code === 0) {
    const lines = (await tree.run([tree.path('main')])).stdout.split('\n');
    return new Map(bodies.map((body, index) => [body, lines[index]]));
  }
  const errors = messagesIn(stderr).filter(({ level }) => level === 'error');
  const rejected = errors.flatMap(({ spans }) => spans.map((span) => bodies[bodyAtLine(span.line_start)]));
  const accepted = bodies.filter((body) => !rejected.includes(body));
  expect(accepted.length, stderr).toBeLessThan(bodies.length);
  return outputsOn(edition, accepted);
}

async function upgradeAndRun(bodies: readonly Body[]) {
  using tree = Tree.crate({ 'src/main.rs': sourceOf(bodies) });
  const result = await tree.migrate(['--upgrade', '--write', '--format', 'json']);
  expect(result.code, result.stderr).toBe(0);
  const { review } = (JSON.parse(result.stdout) as { upgrade: Upgrade }).upgrade;
  const listed = new Set(review.map(({ start }) => bodyAtLine(start?.line ?? 0)));
  const [oldLines, newLines] = [sourceOf(bodies), tree.read('src/main.rs')].map((text) => text.split('\n'));
  const rewritten = new Set(oldLines.flatMap((line, index) => (line === newLines[index] ? [] : bodyAtLine(index + 1))));
  expect(tree.read('Cargo.toml')).toContain('edition = "2024"');
  const run = await tree.run(['cargo', 'run', '--quiet'], { env: { CARGO_PROFILE_DEV_DEBUG: 'false' } });
  expect(run.code, run.stderr).toBe(0);
  const lines = run.stdout.split('\n');
  return bodies.map((body, index) => ({
    body,
    output: lines[index],
    isListed: listed.has(index),
    isRewritten: rewritten.has(index),
  }));
}

test.for(SEEDS)('a function prints the same after the upgrade, or is listed: seed %i', async (seed, context) => {
  needRust(context);
  const before = await outputsOn('2021', sample(seed));
  const unaided = await outputsOn('2024', [...before.keys()]);
  const results = (await upgradeAndRun([...before.keys()])).map((result) => ({
    ...result,
    wouldChange: unaided.get(result.body) !== before.get(result.body),
    hasChanged: result.output !== before.get(result.body),
  }));

  const counts = [...groupBy(results, ({ body }) => body.kind)].map(([kind, own]) => ({
    kind,
    functions: own.length,
    'changed by the edition': own.filter((one) => one.wouldChange).length,
    kept: own.filter((one) => one.wouldChange && !one.hasChanged).length,
    listed: own.filter((one) => one.hasChanged && one.isListed).length,
    missed: own.filter((one) => one.hasChanged && !one.isListed).length,
    'needlessly rewritten': own.filter((one) => !one.wouldChange && one.isRewritten).length,
    'needlessly listed': own.filter((one) => !one.hasChanged && one.isListed).length,
  }));
  if (SEEDS.length > 1) printTable(counts);

  expect(results.filter((one) => one.hasChanged && !one.isListed).map(({ body }) => body.code)).toEqual([]);
  // Otherwise the programs would show nothing.
  for (const row of counts) expect(row['changed by the edition'], row.kind).toBeGreaterThan(0);
});
