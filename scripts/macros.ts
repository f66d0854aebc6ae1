// Checks the table in src/scan/known-macros.ts: compiles each kind of edit under the real procedural macros.
// Usage: npm run macros [-- SET..]. Exits 1 where `macrosOn` disagrees with the compiler.
import { type MacroOnFunction, macrosOn } from '../src/scan/attribute-macros.js';
import { KNOWN_MACROS } from '../src/scan/known-macros.js';
import { selectPaths } from '../src/scan/selection.js';
import { scanSources } from '../src/scan/scan.js';
import { printTable } from './lib/shell.js';
import { USE_BOUND_EDITS, OTHER_EDITS, type SignatureEdit } from './macros/edits.js';
import { isInTrait, type Probe, PROBE_SETS, type ProbeSet } from './macros/probes.js';
import { sourceOf } from './macros/source.js';
import { ProbePackage } from './macros/probe-package.js';

/** The names of the two test targets that hold a source before an edit and after it. */
interface TargetPair {
  before: string;
  after: string;
}

interface Experiment extends TargetPair {
  edit: SignatureEdit;
  /** The same two sources with a caller that keeps the result longer than the argument lives. */
  withCaller: TargetPair | undefined;
}

const failures: string[] = [];

function versionIn({ dependencies }: ProbeSet, { macro }: Probe): string {
  const [, wanted = ''] =
    Object.entries(dependencies).find(([name]) => macro.startsWith(`${name.replaceAll('-', '_')}::`)) ?? [];
  return wanted.split(' ')[0] ?? '';
}

function experimentsOn(probe: Probe, probePackage: ProbePackage): Experiment[] {
  const applies = ({ outer, needsTrait }: SignatureEdit): boolean =>
    (outer === undefined || probe.file.includes('FN')) && (!needsTrait || isInTrait(probe));
  return [...USE_BOUND_EDITS, ...OTHER_EDITS].filter(applies).map((edit) => {
    const pair = (hasCaller: boolean): TargetPair => ({
      before: probePackage.add(edit.edition, sourceOf(probe, edit, edit.before, hasCaller)),
      after: probePackage.add(edit.edition, sourceOf(probe, edit, edit.after, hasCaller)),
    });
    return { edit, ...pair(false), withCaller: probe.call && edit.resultOutlivesArgument ? pair(true) : undefined };
  });
}

/**
 * What our tool believes about a `use<..>` bound on the one function in a target. One that it cannot read is never
 * patched.
 */
async function ourAnswer(probePackage: ProbePackage, target: string): Promise<MacroOnFunction['useBound'] | 'unseen'> {
  const { functions, siteCount } = await scanSources(
    selectPaths([probePackage.fileOf(target)], probePackage.directory, {}),
    {},
  );
  const answers = functions.flatMap(macrosOn).map(({ useBound }) => useBound);
  if (functions.length === 0 && siteCount > 0) return 'refuses';
  return (['refuses', 'unknown', 'accepts'] as const).find((answer) => answers.includes(answer)) ?? 'unseen';
}

/**
 * Every edit that we would make must compile. Where we refuse to edit, at least one of those edits must really fail.
 */
async function checkProbe(
  set: ProbeSet,
  probe: Probe,
  probePackage: ProbePackage,
  all: Experiment[],
): Promise<Record<string, string>> {
  const fail = (message: string): number => failures.push(`${probe.macro} (${set.name}): ${message}`);
  const brokenPair = ({ withCaller, ...plain }: Experiment): TargetPair | undefined =>
    [plain, withCaller].find(
      (pair) => pair && probePackage.compiles(pair.before) && !probePackage.compiles(pair.after),
    );
  const tried = all.filter(({ before }) => probePackage.compiles(before));
  if (tried.length === 0) fail(`nothing compiles: ${probePackage.failureOf(all[0]?.before ?? '')}`);
  const refused: Experiment[] = [];
  for (const experiment of tried) {
    const ours = await ourAnswer(probePackage, experiment.before);
    const broken = brokenPair(experiment);
    if (ours === 'refuses') refused.push(experiment);
    else if (broken)
      fail(`we say "${ours}", but "${experiment.edit.name}" fails: ${probePackage.failureOf(broken.after)}`);
    else if (ours !== 'accepts') fail(`we say "${ours}", but "${experiment.edit.name}" compiles`);
  }
  if (refused.length > 0 && !refused.some(brokenPair)) fail('we say "refuses", but every edit compiles');

  const failing = (among: readonly SignatureEdit[]): string => {
    const relevant = tried.filter(({ edit }) => among.includes(edit));
    const names = relevant.filter(brokenPair).map(({ edit }) => edit.name);
    return `${names.length} of ${relevant.length}${names.length > 0 ? `: ${names.join(', ')}` : ''}`;
  };
  const callers = tried.flatMap(({ withCaller }) => withCaller ?? []);
  return {
    Macro: probe.macro,
    Version: versionIn(set, probe),
    Set: set.name,
    '`use<..>` edits that fail': failing(USE_BOUND_EDITS),
    'Other edits that fail': failing(OTHER_EDITS),
    'Adds a capture':
      callers.length === 0 ? 'not tried' : callers.every(({ before }) => probePackage.compiles(before)) ? 'no' : 'yes',
  };
}

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !PROBE_SETS.some((set) => set.name === name));
if (unknown) throw new Error(`no set "${unknown}"; there are ${PROBE_SETS.map(({ name }) => name).join(', ')}`);

const probed = new Set(
  PROBE_SETS.flatMap((set) => set.probes.map((probe) => `${probe.macro} ${versionIn(set, probe)}`)),
);
for (const { packages, name, tried } of KNOWN_MACROS) {
  const macro = `${packages[0].replaceAll('-', '_')}::${name} ${tried}`;
  if (!probed.has(macro)) failures.push(`${macro} is in the table, but has no probe`);
}
const rows: Record<string, string>[] = [];
for (const set of PROBE_SETS.filter(({ name }) => wanted.length === 0 || wanted.includes(name))) {
  console.error(`checking ${set.name}`);
  const probePackage = new ProbePackage(set);
  const experiments = new Map(set.probes.map((probe) => [probe, experimentsOn(probe, probePackage)]));
  probePackage.check();
  for (const [probe, own] of experiments) rows.push(await checkProbe(set, probe, probePackage, own));
}
printTable(rows);
for (const failure of failures) console.error(failure);
process.exitCode = failures.length > 0 ? 1 : 0;
