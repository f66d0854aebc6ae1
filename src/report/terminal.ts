type Style = 'bold' | 'blue' | 'cyan' | 'green' | 'red' | 'yellow';

export type Palette = Record<Style, (text: string) => string> & { isColorSupported: boolean };

const PLAIN: Palette = {
  bold: String,
  blue: String,
  cyan: String,
  green: String,
  red: String,
  yellow: String,
  isColorSupported: false,
};

/** The library is loaded only for colour, as it makes Node load its streams. */
export async function paletteOf(isColored: boolean): Promise<Palette> {
  return isColored ? (await import('picocolors')).default.createColors(true) : PLAIN;
}

/** Characters that steer a terminal or reorder what it shows. */
export const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Text from a user's files, with such characters spelled as Rust spells them. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}
