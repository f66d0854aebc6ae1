import type { Span } from './lex/tokens.js';

/** Replaces a span with text. */
export interface Edit extends Span {
  text: string;
}

export function insertion(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

export function replacement({ start, end }: Span, text: string): Edit {
  return { start, end, text };
}
