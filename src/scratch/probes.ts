// A probe is a bit of code that we insert to make rustc warn wherever the code is compiled. The warnings show which
// code a build really compiled, which `cfg`, macros and earlier errors make hard to predict.
import { insertion } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import { startOfStatements } from '../syntax/items/navigation.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import type { ProbeHit } from './build.js';
import type { Diagnostic } from './diagnostic.js';

/** The lints that probes trigger. A build with probes must force these lints on. */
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

/** A probe that is a complete item, and so needs no function to attach to. */
export const PROBE_ITEM = `${BEFORE_ITEM}const _: () = ();`;

/** A probe that makes rustc warn at each use of a function. The warning contains `tag`, to identify the function. */
export function useProbeOf(source: Source, { first }: Pick<Item, 'first'>, tag: number): SourceEdit {
  return { ...insertion(source.tokens.start(first), `#[deprecated = "${NAME}_${tag}"] `), source };
}

/** Reads a diagnostic as the warning of a probe. Undefined if no probe caused the diagnostic. */
export function probeHitOf({ code, message, spans: [span], unit }: Diagnostic): ProbeHit | undefined {
  if (!span || !PROBE_LINTS.includes(code)) return undefined;
  const { file, start, end, text } = span;
  const tag = new RegExp(`${NAME}_(\\d+)$`).exec(message)?.[1];
  if (tag !== undefined) return { file, start, end, unit, usedTag: Number(tag) };
  return text.includes(NAME) ? { file, start, end, unit } : undefined;
}

/** Removes our probes from a text. A suggestion from rustc may quote code that contains a probe. */
export function withoutProbes(text: string): string {
  return text.replaceAll(IN_BODY, '').replaceAll(BEFORE_ITEM, '');
}

/**
 * The probes that can be applied together with `edits`: without duplicates, and without probes inside text that an edit
 * replaces.
 */
export function probesCompatibleWith(edits: readonly SourceEdit[], probes: readonly SourceEdit[]): SourceEdit[] {
  const replacements = edits.filter(({ start, end }) => start < end);
  const distinct = new Map(probes.map((probe) => [`${probe.source.path}:${probe.start}:${probe.text}`, probe]));
  return [...distinct.values()].filter(
    (probe) =>
      !replacements.some(
        ({ source, start, end }) => source === probe.source && start < probe.start && probe.start < end,
      ),
  );
}
