// A probe is a bit of code that makes rustc warn wherever it is compiled. It shows what a build really got to,
// past every `cfg`, macro and earlier error.
import { insertion } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import { startOfStatements } from '../syntax/items/navigation.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import type { ProbeHit } from './build.js';
import type { Diagnostic } from './diagnostic.js';

/** The lints that report probes. A build with probes forces them on. */
export const PROBE_LINTS = ['unused_mut', 'unknown_lints', 'deprecated'];

const NAME = 'rpit_probe';
/** The borrow checker reports `unused_mut`, so this warning also proves that the body was borrow-checked. */
const IN_BODY = ` let mut ${NAME} = (); let () = ${NAME};`;
const BEFORE_ITEM = `#[allow(${NAME})] `;

/** The probe for a function, given its first token and the brace of its body, if it has one. */
export function probeOf(source: Source, { first, body }: Pick<Item, 'first' | 'body'>): SourceEdit {
  const { tokens } = source;
  const edit =
    body === undefined
      ? insertion(tokens.start(first), BEFORE_ITEM)
      : insertion(startOfStatements(tokens, body), IN_BODY);
  return { ...edit, source };
}

/** A probe that is an item of its own. */
export const PROBE_ITEM = `${BEFORE_ITEM}const _: () = ();`;

/** A probe that makes rustc warn at each use of a function instead. The warning carries the `tag`. */
export function useProbeOf(source: Source, { first }: Pick<Item, 'first'>, tag: number): SourceEdit {
  return { ...insertion(source.tokens.start(first), `#[deprecated = "${NAME}_${tag}"] `), source };
}

/** The probe that a diagnostic reports, if it reports one. */
export function probeHitOf({ code, message, spans: [span], unit }: Diagnostic): ProbeHit | undefined {
  if (!span || !PROBE_LINTS.includes(code)) return undefined;
  const { file, start, end, text } = span;
  const tag = new RegExp(`${NAME}_(\\d+)$`).exec(message)?.[1];
  if (tag !== undefined) return { file, start, end, unit, usedTag: Number(tag) };
  return text.includes(NAME) ? { file, start, end, unit } : undefined;
}

/** A suggestion of rustc's may quote code that has a probe in it. */
export function withoutProbes(text: string): string {
  return text.replaceAll(IN_BODY, '').replaceAll(BEFORE_ITEM, '');
}

/** Each probe once, and none that lies inside the text which an edit replaces. */
export function probesBeside(edits: readonly SourceEdit[], probes: readonly SourceEdit[]): SourceEdit[] {
  const replacements = edits.filter(({ start, end }) => start < end);
  const distinct = new Map(probes.map((probe) => [`${probe.source.path}:${probe.start}:${probe.text}`, probe]));
  return [...distinct.values()].filter(
    (probe) =>
      !replacements.some(
        ({ source, start, end }) => source === probe.source && start < probe.start && probe.start < end,
      ),
  );
}
