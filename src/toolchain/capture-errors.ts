// Recognises rustc's errors about what an `impl Trait` captures. Some have no error code, so we match their wording.

/** The parts of a rustc diagnostic that we match on. */
interface ErrorText {
  code: string;
  message: string;
  spans: readonly { label: string }[];
}

/** The codes of errors like "`T` may not live long enough" and "explicit lifetime required". */
const OUTLIVES_CODES = ['E0309', 'E0311', 'E0477', 'E0521', 'E0621'];

/** The borrow checker's errors that a caller can get when a return value keeps an argument borrowed for too long. */
const BORROW_CODES = ['E0499', 'E0502', 'E0503', 'E0505', 'E0506', 'E0515', 'E0597', 'E0716'];

/** Whether this is a borrow error of a kind that calling a function which captures too much can cause. */
export function isBorrowError({ code }: ErrorText): boolean {
  return BORROW_CODES.includes(code);
}

/** E0700: "hidden type captures lifetime that does not appear in bounds". */
export function isUncapturedLifetime({ code }: ErrorText): boolean {
  return code === 'E0700';
}

/** Whether an error says that an `impl Trait` captures the wrong parameters, or has an invalid `use<..>` bound. */
export function isAboutCaptures(error: ErrorText): boolean {
  const { message } = error;
  return (
    isUncapturedLifetime(error) ||
    message.includes('`use<...>`') ||
    message.startsWith('return type captures more lifetimes')
  );
}

export function isAboutOutliving({ code, message }: ErrorText): boolean {
  return OUTLIVES_CODES.includes(code) || message === 'lifetime may not live long enough';
}

export function demandsStatic({ spans }: ErrorText): boolean {
  return spans.some(({ label }) => label.includes("`'static`"));
}

/** Picks two spans out of an E0700 error: the `impl Trait`, and the origin of the lifetime that it fails to capture. */
export function spansOfUncaptured<T extends { label: string }>(
  spans: readonly T[],
): Record<'opaque' | 'lifetime', T | undefined> {
  return {
    opaque: spans.find(({ label }) => label.startsWith('opaque type')),
    lifetime: spans.find(({ label }) => label.startsWith('hidden type')),
  };
}

/**
 * Whether an error mentions the type parameter or lifetime `name`. The name `impl` matches any `impl Trait` argument.
 */
export function mentionsParameter({ message, spans }: ErrorText, name: string): boolean {
  const quoted = name === 'impl' ? '`impl ' : `\`${name}\``;
  return [message, ...spans.map(({ label }) => label)].some((text) => text.includes(quoted));
}

/** The message without the names and numbers in it, which an edit nearby may change. */
export function kindOfMessage(message: string): string {
  return message.replace(/`.*`|\d+/g, '');
}
