// The predicates of `cfg` and `cfg_attr`: https://doc.rust-lang.org/reference/conditional-compilation.html
import { tokenize } from '../lex/lexer.js';
import { literalAt } from '../lex/strings.js';
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';

/**
 * A parsed `cfg` predicate. Each `option` is spelled as `rustc --print cfg` prints it, such as `unix` or
 * `feature="std"`.
 */
export type Cfg =
  | { kind: 'option'; option: string }
  | { kind: 'not'; operand: Cfg }
  | { kind: 'all' | 'any'; operands: readonly Cfg[] };

const MAX_DEPTH = 32;

export function cfgOption(name: string, value?: string): string {
  return value === undefined ? name : `${name}="${value}"`;
}

/** The name and the value of an option. */
export function splitOption(option: string): [name: string, value: string | undefined] {
  const equals = option.indexOf('=');
  return equals < 0 ? [option, undefined] : [option.slice(0, equals), option.slice(equals + 2, -1)];
}

export function isSet(name: string, value?: string): Cfg {
  return { kind: 'option', option: cfgOption(name, value) };
}

export function not(operand: Cfg): Cfg {
  return operand.kind === 'not' ? operand.operand : { kind: 'not', operand };
}

function joined(kind: 'all' | 'any', parts: readonly Cfg[]): Cfg {
  const flat = parts.flatMap((part) => (part.kind === kind ? part.operands : [part]));
  const operands = [...new Map(flat.map((part) => [showCfg(part), part])).values()];
  return operands.length === 1 && operands[0] ? operands[0] : { kind, operands };
}

export function allOf(parts: readonly Cfg[]): Cfg {
  return joined('all', parts);
}

export function anyOf(parts: readonly Cfg[]): Cfg {
  return joined('any', parts);
}

export const ALWAYS = allOf([]);

/** The predicate as it is written in Rust. */
export function showCfg(cfg: Cfg): string {
  if (cfg.kind === 'option') return cfg.option.replace('=', ' = ');
  return cfg.kind === 'not' ? `not(${showCfg(cfg.operand)})` : `${cfg.kind}(${cfg.operands.map(showCfg).join(', ')})`;
}

export function holds(cfg: Cfg, isOn: (option: string) => boolean): boolean {
  if (cfg.kind === 'option') return isOn(cfg.option);
  if (cfg.kind === 'not') return !holds(cfg.operand, isOn);
  const test = (operand: Cfg): boolean => holds(operand, isOn);
  return cfg.kind === 'all' ? cfg.operands.every(test) : cfg.operands.some(test);
}

export function optionsIn(cfg: Cfg): string[] {
  if (cfg.kind === 'option') return [cfg.option];
  return cfg.kind === 'not' ? optionsIn(cfg.operand) : cfg.operands.flatMap(optionsIn);
}

/** The predicate that starts at a token. Undefined if it is malformed, or if a macro fills in a part of it. */
export function cfgAt(tokens: Tokens, first: number, depth = 0): Cfg | undefined {
  const name = tokens.kind(first) === Kind.Word ? tokens.name(first) : '';
  if (name === '' || name.startsWith('$') || depth > MAX_DEPTH) return undefined;
  if (tokens.kind(first + 1) === Kind.Equals) {
    const value = literalAt(tokens, first + 2);
    return value === undefined ? undefined : isSet(name, value);
  }
  if (tokens.kind(first + 1) !== Kind.OpenParen) {
    if (tokens.is(first, 'true')) return ALWAYS;
    return tokens.is(first, 'false') ? anyOf([]) : isSet(name);
  }
  const parts = tokens.split(first + 2, tokens.closer(first + 1));
  const operands = parts.flatMap((part) => cfgAt(tokens, part.first, depth + 1) ?? []);
  if (operands.length < parts.length) return undefined;
  if (name === 'all' || name === 'any') return joined(name, operands);
  if (name === 'not') return operands[0] && not(operands[0]);
  // This is an unstable predicate, such as `version("1.80")`. Treat it as an option that no stable compiler sets.
  return isSet(name);
}

/** Reads the `cfg(..)` of a key in a manifest or in cargo's configuration. */
export function parseCfgKey(key: string): Cfg | undefined {
  const tokens = tokenize(key);
  const first = FILE_GROUP + 1;
  return tokens.is(first, 'cfg') && tokens.kind(first + 1) === Kind.OpenParen ? cfgAt(tokens, first + 2) : undefined;
}
