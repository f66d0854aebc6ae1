import { moduleTreeOf } from '../resolve/module-tree.js';
import { enclosureOf } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { groupBy } from '../support/collections.js';
import type { Selection } from '../scan/selection.js';
import { isInnerAttribute, isOuterAttribute } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { Kind, type Span } from '../syntax/lex/tokens.js';
import { tokensNamed } from '../uses/occurrences.js';
import type { Compilation } from '../toolchain/cargo.js';
import type { ScratchWorkspace } from '../scratch/workspace.js';

/** A `cfg` in the code. */
export interface Condition {
  source: Source;
  span: Span;
  predicate: string;
}

/** A predicate, to be tried at the end of a crate's root file. */
interface Probe {
  root: Source;
  predicate: string;
  conditions: Condition[];
}

const PROBE = 'rpit_cfg_';

function conditionsIn(file: Scope): Condition[] {
  const { source } = file;
  const { tokens } = source;
  return tokensNamed(source, 'cfg').flatMap((at) => {
    const isAttribute = isOuterAttribute(tokens, at - 2) || isInnerAttribute(tokens, at - 3);
    if (!isAttribute || tokens.kind(at + 1) !== Kind.OpenParen || enclosureOf(file, at).isData) return [];
    const end = tokens.closer(at + 1);
    if (tokens.some(at, end, (token) => /^[$#]/.test(tokens.spelling(token)))) return [];
    const words = Array.from({ length: end - at - 2 }, (_, index) => tokens.spelling(at + 2 + index));
    const predicate = words
      .map((word) => (word === '=' ? ' = ' : word === ',' ? ', ' : word))
      .join('')
      .replaceAll(', )', ')');
    const conditions = [{ source, span: tokens.span(at, end), predicate }];
    // The last branch of a `cfg_if!` has no attribute of its own.
    const last = tokens.next(end + 2);
    if (tokens.is(at - 3, 'if') && tokens.is(last, 'else') && !tokens.is(last + 1, 'if'))
      conditions.push({ source, span: tokens.span(last), predicate: `not(${predicate})` });
    return conditions;
  });
}

function probesOf(crate: Crate, { editable }: Selection): Probe[] {
  const files = moduleTreeOf(crate).files.filter(({ source }) => editable.has(source.path));
  return [...groupBy(files.flatMap(conditionsIn), ({ predicate }) => predicate)].map(([predicate, conditions]) => ({
    root: crate.root.source,
    predicate,
    conditions,
  }));
}

/** Builds the code as it is, and has rustc tell on the way which of its conditions hold. */
export async function buildAsItIs(
  crates: readonly Crate[],
  selection: Selection,
  { copy, cargo }: ScratchWorkspace,
  moreLints: readonly string[],
): Promise<{ compilation: Compilation; leftOut: Condition[] }> {
  const probes = crates
    .filter(({ root }) => copy.holds(root.source.path))
    .flatMap((crate) => probesOf(crate, selection));
  const lineOf = (probe: Probe, index: number): string =>
    `\n#[cfg(${probe.predicate})] #[allow(${PROBE}${index})] const _: () = ();`;
  // rustc rejects some predicates, such as unstable ones, that it never gets to where they stand.
  for (const rejected = new Set<Probe>(); ;) {
    for (const [root, own] of groupBy(probes.entries(), ([, probe]) => probe.root)) {
      const lines = own.map(([index, probe]) => (rejected.has(probe) ? '' : lineOf(probe, index)));
      copy.write(root.path, root.raw + lines.join(''));
    }
    const compilation = await cargo.checkLeniently('the code as it is', moreLints);
    const probesWith = (isWanted: (level: string, lint: string | undefined) => boolean): Probe[] =>
      compilation.messages.flatMap(({ message: { level, code, spans } }) => {
        const line = spans.find((span) => span.is_primary)?.text[0]?.text ?? '';
        const index = new RegExp(`allow\\(${PROBE}(\\d+)`).exec(line)?.[1];
        return isWanted(level, code?.code) ? (probes[Number(index)] ?? []) : [];
      });
    const faulty = probesWith((level) => level === 'error').filter((probe) => !rejected.has(probe));
    for (const probe of faulty) rejected.add(probe);
    if (faulty.length > 0) continue;
    const keyOf = ({ source, span }: Condition): string => `${source.path}:${span.start}`;
    const held = new Set(
      probesWith((_, lint) => lint === 'unknown_lints').flatMap((probe) => probe.conditions.map(keyOf)),
    );
    const all = new Map(probes.flatMap(({ conditions }) => conditions).map((one) => [keyOf(one), one]));
    return { compilation, leftOut: [...all].flatMap(([key, one]) => (held.has(key) ? [] : [one])) };
  }
}
