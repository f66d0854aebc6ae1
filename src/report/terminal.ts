import colors from 'picocolors';

export type Palette = ReturnType<typeof colors.createColors>;

export const paletteOf = colors.createColors;

/** Characters that control a terminal or reorder what it shows. */
export const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Text from a user's files, with those characters written as Rust's `\u{..}` escapes. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}
