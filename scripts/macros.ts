// Compiles each kind of edit under real procedural macros, and holds src/scan/known-macros.ts to the results.
// Usage: npm run macros [-- SET..]. Exits 1 where `macrosOn` disagrees with the compiler.
import { type MacroOnFunction, macrosOn } from '../src/scan/attribute-macros.js';
import { KNOWN_MACROS } from '../src/scan/known-macros.js';
import { selectPaths } from '../src/scan/selection.js';
import { scanSources } from '../src/scan/scan.js';
import { printTable } from './lib/shell.js';
import { LIST_EDITS, OTHER_EDITS, type SignatureEdit } from './macros/edits.js';
import { isInTrait, type Probe, PROBE_SETS, type ProbeSet } from './macros/probes.js';
import { sourceOf } from './macros/source.js';
import { Trial } from './macros/trial.js';

/** The targets of a trial that hold one source before an edit and after it. */
interface Pair {
  before: string;
  after: string;
}

interface Experiment extends Pair {
  edit: SignatureEdit;
  /** The same with a caller that keeps the result longer than its argument. */
  kept: Pair | undefined;
}

const failures: string[] = [];

function versionIn({ dependencies }: ProbeSet, { macro }: Probe): string {
  const [, wanted = ''] =
    Object.entries(dependencies).find(([name]) => macro.startsWith(`${name.replaceAll('-', '_')}::`)) ?? [];
  return wanted.split(' ')[0] ?? '';
}

function experimentsOn(probe: Probe, trial: Trial): Experiment[] {
  const applies = ({ outer, needsTrait }: SignatureEdit): boolean =>
    (outer === undefined || probe.file.includes('FN')) && (!needsTrait || isInTrait(probe));
  return [...LIST_EDITS, ...OTHER_EDITS].filter(applies).map((edit) => {
    const pair = (isKept: boolean): Pair => ({
      before: trial.add(edit.edition, sourceOf(probe, edit, edit.before, isKept)),
      after: trial.add(edit.edition, sourceOf(probe, edit, edit.after, isKept)),
    });
    return { edit, ...pair(false), kept: probe.call && edit.isKept ? pair(true) : undefined };
  });
}

/** What planning is told of the one site in a file. A site that cannot be read is never patched. */
async function ourVerdict(trial: Trial, target: string): Promise<MacroOnFunction['useBound'] | 'unseen'> {
  const { functions, siteCount } = await scanSources(selectPaths([trial.fileOf(target)], trial.directory, {}), {});
  const lists = functions.flatMap(macrosOn).map(({ useBound: list }) => list);
  if (functions.length === 0 && siteCount > 0) return 'refuses';
  return (['refuses', 'unknown', 'accepts'] as const).find((list) => lists.includes(list)) ?? 'unseen';
}

/** An edit that we would make must compile, and a refusal must be borne out by some edit that it covers. */
async function judge(set: ProbeSet, probe: Probe, trial: Trial, all: Experiment[]): Promise<Record<string, string>> {
  const fail = (message: string): number => failures.push(`${probe.macro} (${set.name}): ${message}`);
  const breakage = ({ kept, ...plain }: Experiment): Pair | undefined =>
    [plain, kept].find((pair) => pair && trial.compiles(pair.before) && !trial.compiles(pair.after));
  const tried = all.filter(({ before }) => trial.compiles(before));
  if (tried.length === 0) fail(`nothing compiles: ${trial.failureOf(all[0]?.before ?? '')}`);
  const refused: Experiment[] = [];
  for (const experiment of tried) {
    const ours = await ourVerdict(trial, experiment.before);
    const broken = breakage(experiment);
    if (ours === 'refuses') refused.push(experiment);
    else if (broken) fail(`we say "${ours}", but "${experiment.edit.name}" fails: ${trial.failureOf(broken.after)}`);
    else if (ours !== 'accepts') fail(`we say "${ours}", but "${experiment.edit.name}" compiles`);
  }
  if (refused.length > 0 && !refused.some(breakage)) fail('we say "refuses", but every edit compiles');

  const failing = (among: readonly SignatureEdit[]): string => {
    const relevant = tried.filter(({ edit }) => among.includes(edit));
    const names = relevant.filter(breakage).map(({ edit }) => edit.name);
    return `${names.length} of ${relevant.length}${names.length > 0 ? `: ${names.join(', ')}` : ''}`;
  };
  const callers = tried.flatMap(({ kept }) => kept ?? []);
  return {
    Macro: probe.macro,
    Version: versionIn(set, probe),
    Set: set.name,
    'Lists that fail': failing(LIST_EDITS),
    'Other edits that fail': failing(OTHER_EDITS),
    'Adds a capture':
      callers.length === 0 ? 'not tried' : callers.every(({ before }) => trial.compiles(before)) ? 'no' : 'yes',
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
  const trial = new Trial(set);
  const experiments = new Map(set.probes.map((probe) => [probe, experimentsOn(probe, trial)]));
  trial.check();
  for (const [probe, own] of experiments) rows.push(await judge(set, probe, trial, own));
}
printTable(rows);
for (const failure of failures) console.error(failure);
process.exitCode = failures.length > 0 ? 1 : 0;
