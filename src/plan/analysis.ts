import { isNameless, listOf } from '../captures/capture-set.js';
import { type Position, readSignature, type Signature } from '../captures/signature.js';
import { decide, type Decision, type Decisions } from '../rules/merge.js';
import type { Policy } from '../rules/targets.js';
import { pathsOf, descendants, type Type } from '../syntax/ast.js';
import { hasQualifier } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { Kind } from '../syntax/tokens.js';
import { tokensNamed } from '../resolve/references.js';
import { cached, memoize } from '../workspace/collections.js';
import { contentsOf } from './embedding.js';
import type { Subject } from './subjects.js';
import type { Verdict } from './verdict.js';

export interface Analysis extends Decisions {
  signature: Signature;
  /** By a site's offset: what its result rests on. */
  assumptions: Map<number, string[]>;
  /** Why no list can be trusted here. */
  obstacle: string | undefined;
}

/** A signature as it reads if exactly the `hiding` types, among those of unknown definition, hide a lifetime. */
interface Reading {
  signature: Signature;
  unknown: Set<string>;
  /** Those among them, in a site's bounds, that there is reason to think do hide one. */
  doubted: Set<string>;
  obstacle: string | undefined;
}

/** Past this many unknown types in a signature, they are tried together rather than one by one. */
const MAX_SEPARATE_TRIALS = 12;

const takesLifetime = memoize<Source, Map<string, boolean>>(() => new Map());

/** Whether the file writes `Name<'..` anywhere, which gives an unknown type away. */
function isWrittenWithLifetime(source: Source, name: string): boolean {
  const { tokens } = source;
  const hasLifetime = (at: number): boolean =>
    tokens.kind(at + 1) === Kind.Less && tokens.kind(at + 2) === Kind.Lifetime;
  return cached(takesLifetime(source), name, () => tokensNamed(source, name).some(hasLifetime));
}

function nameOf(node: Type): string {
  return node.kind === 'path'
    ? node.segments.map(({ name }) => name).join('::')
    : node.kind === 'macro'
      ? `${node.name}!`
      : '';
}

function read(subject: Subject, verdict: Verdict | undefined, hiding: ReadonlySet<string>): Reading {
  const { place, header, outer, isInTrait, item } = subject;
  const unknown = new Set<string>();
  const doubted = new Set<string>();
  let { obstacle } = subject;
  const onUnseen = (node: Type, position: Position): void => {
    const contents = contentsOf(place, node);
    const isObstacle =
      position === 'bound'
        ? contents === 'anything' || contents === 'lifetime'
        : position === 'argument' && contents === 'anything';
    if (isObstacle) obstacle ??= `\`${nameOf(node)}\` may stand for a type that changes the list`;
  };
  const hiddenBy = (node: Type, position: Position, isDisputed: boolean): number => {
    const contents = contentsOf(place, node) ?? 'unknown';
    if (contents !== 'unknown') return Number(contents !== 'nothing' && position !== 'bound');
    // An impl header may hide no lifetime, and what the result hides outside its sites changes no list.
    if (position === 'impl' || position === 'result') return 0;
    const last = node.kind === 'path' ? node.segments.at(-1) : undefined;
    if (verdict?.hidden && last && !isDisputed)
      return verdict.hidden.get(node.start) ?? verdict.hidden.get(last.start) ?? 0;
    const name = nameOf(node);
    if (position === 'bound' && (isDisputed || (last && isWrittenWithLifetime(place.scope.source, last.name))))
      doubted.add(name);
    unknown.add(name);
    return Number(hiding.has(name));
  };
  const signature = readSignature({
    scope: place.scope,
    header,
    outer,
    isInTrait,
    isAsync: hasQualifier(item, 'async'),
    hiddenBy,
    onUnseen,
  });
  return { signature, unknown, doubted, obstacle };
}

/** All that a decision changes in the text. */
function fingerprint({ signature }: Reading, decision: Decision | undefined): string {
  if (!decision || decision.isHeldBack) return '';
  const list = decision.list?.map((region) => region.name ?? (isNameless(signature, region) ? region.key : "'_"));
  return JSON.stringify([decision.drop.map(({ node }) => node.start), list]);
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

/** The reading under which the signature is valid: a lifetime elided in the result proves that an argument hides one. */
function validReading(subject: Subject, verdict: Verdict | undefined): { reading: Reading; hiding: string[] } {
  const plain = read(subject, verdict, new Set());
  for (const name of plain.signature.lacksElided ? [...plain.unknown].slice(0, MAX_SEPARATE_TRIALS) : []) {
    const reading = read(subject, verdict, new Set([name]));
    if (!reading.signature.lacksElided) return { reading, hiding: [name] };
  }
  const obstacle = plain.signature.lacksElided
    ? 'the lifetime that its result elides was not found among the arguments'
    : undefined;
  return { reading: { ...plain, obstacle: plain.obstacle ?? obstacle }, hiding: [] };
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
  const decisionAt = ({ sites }: Decisions, start: number): Decision | undefined =>
    sites.find(({ site }) => site.node.start === start);

  const open = [...reading.unknown].filter((name) => !hiding.includes(name));
  for (const names of open.length > MAX_SEPARATE_TRIALS ? [open] : open.map((name) => [name])) {
    const other = read(subject, verdict, new Set([...hiding, ...names]));
    if (other.signature.lacksElided) continue;
    const otherDecisions = decide(other.signature, policy, named);
    for (const {
      node: { start },
    } of signature.sites) {
      if (fingerprint(reading, decisionAt(decisions, start)) === fingerprint(other, decisionAt(otherDecisions, start)))
        continue;
      assume(
        start,
        names.map((name) => `\`${name}\` hides no lifetime`),
      );
      const doubted = names.find((name) => reading.doubted.has(name));
      if (doubted !== undefined)
        obstacle ??= `\`${doubted}\` may hide a lifetime, which the list would need; write its lifetime argument if it has one`;
    }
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
