import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdits } from '../src/rewrite/edits.js';
import { SourceMap } from '../src/scratch/source-map.js';

const spanOf = (text: string, word: string) => ({ start: text.indexOf(word), end: text.indexOf(word) + word.length });

const ORIGINAL = 'fn f(s: &str) -> impl Copy { gen(s) }';
const BOUND = [{ start: 26, end: 26, text: ' + use<>' }];
const WITH_BOUND = applyEdits(ORIGINAL, BOUND);
const ESCAPE = [{ ...spanOf(WITH_BOUND, 'gen'), text: 'r#gen' }];
const EDITED = applyEdits(WITH_BOUND, ESCAPE);
const MAP = new SourceMap().after(BOUND).after(ESCAPE);

test('a span leads back through two rounds of edits', () => {
  expect(MAP.toOriginal(spanOf(EDITED, '(s) }'))).toEqual(spanOf(ORIGINAL, '(s) }'));
  expect(MAP.toOriginal(spanOf(EDITED, 'r#'))).toEqual(spanOf(ORIGINAL, 'gen'));
  expect(MAP.toOriginal(spanOf(EDITED, 'use<>'))).toEqual({ start: 26, end: 26 });
});

test('text that is inserted right after a span stays outside it', () => {
  expect(MAP.toEdited(spanOf(ORIGINAL, 'impl Copy'))).toEqual(spanOf(EDITED, 'impl Copy'));
});

test('a character that no edit touches maps to itself, both ways', () => {
  const text = 'abcdefghijklmnopqrstuvwxyz';
  const edit = fc.tuple(fc.nat(2), fc.stringMatching(/^[0-9]{0,3}$/));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 8 }), (shapes) => {
      const edits = shapes.map(([length, digits], at) => ({ start: at * 3, end: at * 3 + length, text: digits }));
      const edited = applyEdits(text, edits);
      const map = new SourceMap().after(edits);
      for (const letter of edited.replace(/\d/g, '')) {
        expect(map.toOriginal(spanOf(edited, letter))).toEqual(spanOf(text, letter));
        expect(map.toEdited(spanOf(text, letter))).toEqual(spanOf(edited, letter));
      }
    }),
  );
});
