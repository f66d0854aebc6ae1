import { isNameless, listOf } from '../captures/capture-set.js';
import type { Signature } from '../captures/signature.js';
import { placeOf } from '../resolve/place.js';
import { decide, type Decision, type Decisions } from '../rules/merge.js';
import type { Policy } from '../rules/targets.js';
import { descendants, pathsOf } from '../syntax/ast.js';
import { cached } from '../workspace/collections.js';
import { MAX_SEPARATE_TRIALS, read, type Reading, validReading } from './readings.js';
import type { Subject } from './subjects.js';
import type { Verdict } from './verdict.js';

export interface Analysis extends Decisions {
  signature: Signature;
  /** By a site's offset: what its result rests on. */
  assumptions: Map<number, string[]>;
  /** Why no list can be trusted here. */
  obstacle: string | undefined;
}

/** All that a decision changes in the text. */
function fingerprint({ signature }: Reading, decision: Decision | undefined): string {
  if (!decision || decision.isHeldBack) return '';
  const list = decision.list?.map((region) => region.name ?? (isNameless(signature, region) ? region.key : "'_"));
  return JSON.stringify([decision.drop.map(({ node }) => node.start), list]);
}

/** The offsets of the sites that two readings would patch differently. */
function differingSites(one: Reading, ofOne: Decisions, other: Reading, ofOther: Decisions): number[] {
  const at = ({ sites }: Decisions, start: number): Decision | undefined =>
    sites.find(({ site }) => site.node.start === start);
  const starts = one.signature.sites.map(({ node }) => node.start);
  return starts.filter((start) => fingerprint(one, at(ofOne, start)) !== fingerprint(other, at(ofOther, start)));
}

/** Whether any rule could act, told from the text alone. It saves resolving most of a 2024 crate, and most traits. */
function mayChange({ header, isInTrait }: Subject, { is2024, tighten }: Policy): boolean {
  if (tighten || !(is2024 || isInTrait)) return true;
  const bounds = descendants(header.type).flatMap((type) => (type.kind === 'impl' ? type.bounds : []));
  const hasArguments = pathsOf(bounds).some(({ segments }) =>
    segments.some(({ name, lifetimes, types }) => name === 'Captures' || lifetimes.length + types.length > 0),
  );
  return hasArguments || (is2024 && bounds.some(({ kind }) => kind !== 'trait'));
}

/**
 * Decides on a function's sites. An assumption counts only where it matters: each type of unknown definition is tried
 * with a hidden lifetime, to see whether a decision changes.
 */
export function analyze(
  subject: Subject,
  policy: Policy,
  verdict: Verdict | undefined,
  named: ReadonlySet<string>,
): Analysis | undefined {
  if (!mayChange(subject, policy)) return undefined;
  const { reading, hiding } = validReading(subject, verdict);
  const { signature } = reading;
  let { obstacle } = reading;
  const decisions = decide(signature, policy, named);
  const assumptions = new Map<number, string[]>();
  const assume = (start: number, texts: string[]): unknown =>
    texts.length > 0 && cached(assumptions, start, (): string[] => []).push(...texts);

  const open = [...reading.unknown].filter((name) => !hiding.includes(name));
  for (const names of open.length > MAX_SEPARATE_TRIALS ? [open] : open.map((name) => [name])) {
    const other = read(subject, verdict, new Set([...hiding, ...names]));
    if (other.signature.lacksElided) continue;
    for (const start of differingSites(reading, decisions, other, decide(other.signature, policy, named))) {
      assume(
        start,
        names.map((name) => `\`${name}\` hides no lifetime`),
      );
      const doubted = names.find((name) => reading.doubted.has(name));
      if (doubted !== undefined)
        obstacle ??= `\`${doubted}\` may hide a lifetime, which the list would need; write its lifetime argument if it has one, or use --verify`;
    }
  }
  for (const twin of subject.unit.twins) {
    const other = validReading({ ...subject, place: placeOf(twin, subject.item.keyword) }, verdict).reading;
    const otherDecisions = decide(other.signature, policy, named);
    if (differingSites(reading, decisions, other, otherDecisions).length === 0) continue;
    const reason = 'its file is a module of several crates, in which its types differ';
    // Whichever crate needs a patch supplies the finding.
    if (!policy.is2024 && decisions.sites.length === 0)
      return { ...otherDecisions, signature: other.signature, assumptions, obstacle: reason };
    obstacle ??= reason;
  }
  // On 2024 the code is right as it stands, so no guess is worth making.
  if (policy.is2024 && (assumptions.size > 0 || obstacle !== undefined)) {
    const rules = new Set(
      [...policy.rules].filter((rule) => rule === 'captures-trick' && subject.obstacle === undefined),
    );
    return { ...decide(signature, { ...policy, rules, tighten: false }), signature, assumptions, obstacle: undefined };
  }
  if (signature.isInTrait) obstacle = subject.obstacle;
  for (const site of signature.sites)
    if (!signature.isInTrait && !listOf(site) && !policy.is2024) assume(site.node.start, site.guesses);
  return { ...decisions, signature, assumptions, obstacle };
}
