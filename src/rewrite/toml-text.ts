import { type AST, parseTOML } from 'toml-eslint-parser';
import { FileError, reasonOf } from '../support/errors.js';
import type { Span } from '../syntax/lex/tokens.js';
import { type Edit, insertion, replacement } from './edits.js';

/** The keys and array indices that lead from the top of a document to a value. */
export type TomlPath = readonly (string | number)[];

/** One segment of a dotted key, in a table's header or before a `=`. */
export interface TomlKey extends Span {
  path: TomlPath;
  owner: AST.TOMLKeyValue | AST.TOMLTable;
}

export interface TomlString extends Span {
  path: TomlPath;
  value: string;
}

function spanOf({ range: [start, end] }: AST.TOMLNode): Span {
  return { start, end };
}

function isSamePath(a: TomlPath, b: TomlPath): boolean {
  return a.length === b.length && a.every((step, index) => step === b[index]);
}

/**
 * A TOML document that can be edited in place. Edits change no other byte, whether a table is written with a header,
 * inline or with dotted keys.
 */
export class EditableToml {
  readonly keys: TomlKey[] = [];
  readonly strings: TomlString[] = [];

  constructor(
    file: string,
    readonly text: string,
  ) {
    let program;
    try {
      program = parseTOML(text.replace(/^\uFEFF/, ' '), { tomlVersion: '1.1' });
    } catch (error) {
      throw new FileError(file, `invalid TOML: ${reasonOf(error)}`);
    }
    for (const node of program.body[0].body) {
      if (node.type === 'TOMLTable') this.readTable(node);
      else this.readPair(node, []);
    }
  }

  keysAt(path: TomlPath): TomlKey[] {
    return this.keys.filter((key) => isSamePath(key.path, path));
  }

  stringAt(path: TomlPath): string | undefined {
    return this.strings.find((string) => isSamePath(string.path, path))?.value;
  }

  /**
   * Sets a key to a string, replacing whatever value or table it has. If the key is absent, it is added after the first
   * key in `after` that exists.
   */
  setString(path: TomlPath, value: string, after: readonly string[] = []): Edit[] {
    const old = this.strings.find((string) => isSamePath(string.path, path));
    if (old) return [this.respelled(old, old.value, value)];
    const literal = JSON.stringify(value);
    const [key] = this.keysAt(path);
    if (key?.owner.type !== 'TOMLKeyValue') return [...this.remove(path), ...this.add(path, literal, after)];
    const restOfKey = { start: key.end, end: key.owner.key.range[1] };
    return [replacement(restOfKey, ''), replacement(spanOf(key.owner.value), literal)];
  }

  /** Adds an entry after the first key in `after` that exists in the same table, and in the same style. */
  add(path: TomlPath, literal: string, after: readonly string[]): Edit[] {
    const neighbour = after
      .flatMap((name) => this.keysAt([...path.slice(0, -1), name]))
      .find(({ owner }) => owner.type === 'TOMLKeyValue');
    if (!neighbour) return [];
    const { start, end } = spanOf(neighbour.owner);
    const entry = `${this.text.slice(start, neighbour.start)}${path.at(-1)} = ${literal}`;
    if (neighbour.owner.parent.type === 'TOMLInlineTable') return [insertion(end, `, ${entry}`)];
    const lineBreak = /\r?\n/.exec(this.text)?.[0] ?? '\n';
    return [insertion(end + this.text.slice(end).search(/\r?\n|$/), lineBreak + this.indentBefore(start) + entry)];
  }

  rename(path: TomlPath, name: string): Edit[] {
    return this.keysAt(path).map((key) => this.respelled(key, String(path.at(-1)), name));
  }

  /** Removes a key or a table, but not the comments around it. */
  remove(path: TomlPath): Edit[] {
    return this.keysAt(path).flatMap(({ owner }) => {
      if (owner.type === 'TOMLKeyValue') return this.withoutPair(owner);
      const header = { start: owner.range[0], end: this.text.indexOf(']', owner.key.range[1]) + 1 };
      if (owner.kind === 'array') header.end++;
      return [header, ...owner.body.map(spanOf)].map((span) => this.withoutLine(span));
    });
  }

  private withoutPair(pair: AST.TOMLKeyValue): Edit {
    if (pair.parent.type !== 'TOMLInlineTable') return this.withoutLine(spanOf(pair));
    const { body } = pair.parent;
    const index = body.indexOf(pair);
    const [start, end] = pair.range;
    const next = body[index + 1];
    return replacement(next ? { start, end: next.range[0] } : { start: body[index - 1]?.range[1] ?? start, end }, '');
  }

  private withoutLine({ start, end }: Span): Edit {
    const [rest = '', lineBreak] = /^[ \t]*(\r?\n)?/.exec(this.text.slice(end)) ?? [];
    return replacement(
      { start: start - (lineBreak ? this.indentBefore(start).length : 0), end: end + rest.length },
      '',
    );
  }

  private indentBefore(offset: number): string {
    return this.text.slice(this.text.lastIndexOf('\n', offset) + 1, offset).replace('\uFEFF', '');
  }

  /** Replaces a key or a string. Its quotes are kept, unless the old or the new value needs escapes. */
  private respelled(span: Span, old: string, value: string): Edit {
    const at = /^[\w.-]+$/.test(value) ? this.text.slice(span.start, span.end).indexOf(old) : -1;
    return at < 0
      ? replacement(span, JSON.stringify(value))
      : replacement({ start: span.start + at, end: span.start + at + old.length }, value);
  }

  private readTable(table: AST.TOMLTable): void {
    const { resolvedKey, key, body } = table;
    const ends = resolvedKey.flatMap((step, index) => (typeof step === 'string' ? [index + 1] : []));
    for (const [index, word] of key.keys.entries())
      this.keys.push({ ...spanOf(word), path: resolvedKey.slice(0, ends[index]), owner: table });
    for (const pair of body) this.readPair(pair, resolvedKey);
  }

  private readPair(pair: AST.TOMLKeyValue, outer: TomlPath): void {
    let path = outer;
    for (const word of pair.key.keys) {
      path = [...path, word.type === 'TOMLBare' ? word.name : word.value];
      this.keys.push({ ...spanOf(word), path, owner: pair });
    }
    this.readValue(pair.value, path);
  }

  private readValue(node: AST.TOMLContentNode, path: TomlPath): void {
    if (node.type === 'TOMLInlineTable') for (const pair of node.body) this.readPair(pair, path);
    else if (node.type === 'TOMLArray') node.elements.forEach((one, index) => this.readValue(one, [...path, index]));
    else if (node.kind === 'string') this.strings.push({ ...spanOf(node), path, value: node.value });
  }
}
