// Recognises rustc's errors about what an `impl Trait` captures. Some of them have no code, only their wording.

interface Worded {
  code: string;
  message: string;
  spans: readonly { label: string }[];
}

/** "may not live long enough", of a type or of a lifetime, and "explicit lifetime required". */
const OUTLIVES_CODES = ['E0309', 'E0311', 'E0477', 'E0521', 'E0621'];

/** The borrow checker's errors in a caller that holds a result for longer than an argument. */
const BORROW_CODES = ['E0499', 'E0502', 'E0503', 'E0505', 'E0506', 'E0515', 'E0597', 'E0716'];

/** Whether a function that captures too much could be the cause. */
export function isBorrowError({ code }: Worded): boolean {
  return BORROW_CODES.includes(code);
}

/** E0700: "hidden type captures lifetime that does not appear in bounds". */
export function isUncapturedLifetime({ code }: Worded): boolean {
  return code === 'E0700';
}

/** Whether the error asks for other captures, or for another `use<..>` bound. */
export function isAboutCaptures(error: Worded): boolean {
  const { message } = error;
  return (
    isUncapturedLifetime(error) ||
    message.includes('`use<...>`') ||
    message.startsWith('return type captures more lifetimes')
  );
}

export function isAboutOutliving({ code, message }: Worded): boolean {
  return OUTLIVES_CODES.includes(code) || message === 'lifetime may not live long enough';
}

export function demandsStatic({ spans }: Worded): boolean {
  return spans.some(({ label }) => label.includes("`'static`"));
}

/** The spans of an E0700: the `impl Trait`, and where the lifetime that it should capture comes from. */
export function spansOfUncaptured<T extends { label: string }>(
  spans: readonly T[],
): Record<'opaque' | 'lifetime', T | undefined> {
  return {
    opaque: spans.find(({ label }) => label.startsWith('opaque type')),
    lifetime: spans.find(({ label }) => label.startsWith('hidden type')),
  };
}

/** Whether an error names a type or lifetime. `impl` stands for any `impl Trait` argument. */
export function mentionsParameter({ message, spans }: Worded, name: string): boolean {
  const quoted = name === 'impl' ? '`impl ' : `\`${name}\``;
  return [message, ...spans.map(({ label }) => label)].some((text) => text.includes(quoted));
}

/** The message without the names and numbers in it, which an edit nearby may change. */
export function kindOfMessage(message: string): string {
  return message.replace(/`.*`|\d+/g, '');
}
