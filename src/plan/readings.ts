import { type Position, readSignature } from '../captures/read-signature.js';
import type { Signature } from '../captures/signature.js';
import { definitionsAt } from '../resolve/definitions.js';
import { tokensNamed } from '../resolve/references.js';
import type { Scope } from '../resolve/scope.js';
import type { Type } from '../syntax/ast.js';
import { hasQualifier } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { Kind } from '../syntax/tokens.js';
import { cached, memoize } from '../workspace/collections.js';
import { contentsOf } from './macro-contents.js';
import type { Subject } from './subjects.js';
import type { Verdict } from './verdict.js';

/** A signature as it reads if exactly the `hiding` types, among those of unknown definition, hide a lifetime. */
export interface Reading {
  signature: Signature;
  unknown: Set<string>;
  /** Those among them, in a site's bounds, that there is reason to think do hide one. */
  doubted: Set<string>;
  obstacle: string | undefined;
}

/** Past this many unknown types in a signature, they are tried together rather than one by one. */
export const MAX_SEPARATE_TRIALS = 12;

const takesLifetime = memoize<Source, Map<string, boolean>>(() => new Map());

/** Whether an unknown type gives itself away: a macro may declare it with a lifetime, or the file writes `Name<'..`. */
function showsSignOfLifetime(scope: Scope, node: Type): boolean {
  if (node.kind !== 'path') return false;
  const { source } = scope;
  const { tokens } = source;
  const name = node.segments.at(-1)?.name ?? '';
  const hasLifetime = (at: number): boolean =>
    tokens.kind(at + 1) === Kind.Less && tokens.kind(at + 2) === Kind.Lifetime;
  const isMade = definitionsAt(scope, node).some((found) => found.kind === 'unknown' && found.isMadeByMacro);
  return isMade || cached(takesLifetime(source), name, () => tokensNamed(source, name).some(hasLifetime));
}

function nameOf(node: Type): string {
  return node.kind === 'path'
    ? node.segments.map(({ name }) => name).join('::')
    : node.kind === 'macro'
      ? `${node.name}!`
      : '';
}

export function read(subject: Subject, verdict: Verdict | undefined, hiding: ReadonlySet<string>): Reading {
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
    if (position === 'bound' && (isDisputed || showsSignOfLifetime(place.scope, node))) doubted.add(name);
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

/** The reading under which the signature is valid: a lifetime elided in the result proves that an argument hides one. */
export function validReading(subject: Subject, verdict: Verdict | undefined): { reading: Reading; hiding: string[] } {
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
