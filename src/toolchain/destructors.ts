// Reads the two drop-order lints, `if_let_rescope` and `tail_expr_drop_order`. Their JSON has no field for the
// destructors involved, so we parse the text of their notes.

/** What a destructor can do that the rest of the program could notice. */
export type DestructorEffect = 'frees-resources' | 'releases-lock' | 'unknown';

/** A destructor that a drop-order lint says will run at a different time on edition 2024. */
export interface Destructor {
  /** The lint's name for the value that has this destructor, such as `#1`. Empty for `if_let_rescope`. */
  owner: string;
  effect: DestructorEffect;
  /** The type that implements `Drop`, if rustc could show its source. */
  type: string | undefined;
  /** The value is a `dyn Trait`, so rustc does not know which destructor will run. */
  isOfTraitObject: boolean;
}

/** A note under a drop-order lint, with the files and the code that the note points at. */
interface DestructorNote {
  message: string;
  files: readonly string[];
  spans: readonly { text: string }[];
}

// rustc points at the `impl Drop`. The source of std is seldom installed, so we recognise std's destructors by file
// name.
const STD_FILE = /(?:^\/rustc\/\w+|\/rustlib\/src\/rust)\/library\/(.*)/;
const STD_LOCKS = /^(core\/src\/cell\.rs|std\/src\/sync\/(.*\/)?(mutex|rwlock|reentrant_lock)\.rs)/;
const STD_RESOURCES = new RegExp(
  '^(alloc/src/(ffi/|string|raw_vec|boxed|rc|sync)|core/src/task/|proc_macro/|(core|std)/src/io/error|std/src/(backtrace|os/|' +
    'sync/(lazy|once)_lock|sys/(.*/)?(fs|fd|net|handle|process|sync|pipe)\\b))',
);

/** Crates whose own destructors only free memory, and do not drop values of the user's types. */
const MEMORY_ONLY_CRATES =
  'anyhow|eyre|bytes|semver|proc-macro2|syn|compact_str|string_cache|tendril|regex-automata|windows-result';
const MEMORY_ONLY_FILE = new RegExp(`/(registry/src/[^/]+|vendor)/(${MEMORY_ONLY_CRATES})(-\\d[^/]*)?/src/`);

function effectOf(file: string): DestructorEffect {
  const inStd = STD_FILE.exec(file)?.[1];
  if (inStd === undefined) return MEMORY_ONLY_FILE.test(file) ? 'frees-resources' : 'unknown';
  return STD_LOCKS.test(inStd) ? 'releases-lock' : STD_RESOURCES.test(inStd) ? 'frees-resources' : 'unknown';
}

/** The destructors that a lint's notes name. rustc names none for a type parameter or an `impl Trait`. */
export function destructorsIn(notes: readonly DestructorNote[]): Destructor[] {
  return notes.flatMap(({ message, files: [file = ''], spans: [span] }) => {
    if (!/ (invokes this|may invoke a) custom destructor/.test(message)) return [];
    const isOfTraitObject = message.includes('trait object');
    return {
      owner: /^`(.*?)`/.exec(message)?.[1] ?? '',
      effect: isOfTraitObject ? 'unknown' : effectOf(file.replaceAll('\\', '/')),
      type: isOfTraitObject ? undefined : /\bDrop\s+for\s+(?:\w+::)*(\w+)/.exec(span?.text ?? '')?.[1],
      isOfTraitObject,
    };
  });
}

/** Whether a label of `if_let_rescope` marks a temporary. The lint marks only the first temporary of each `if let`. */
export function marksTemporary(label: string): boolean {
  return label.includes('has a significant drop implementation');
}

/**
 * Whether a note of `if_let_rescope` points at the `}` before an `else`. Each marked temporary has a note of this kind.
 */
export function marksNewDropPoint(message: string): boolean {
  return message.includes('is now dropped here');
}

/** The name of the value that a label of `tail_expr_drop_order` says is dropped earlier on 2024. */
export function valueDroppedEarlier(label: string): string | undefined {
  return /`(.*?)` is dropped last but will be dropped earlier/.exec(label)?.[1];
}

export function valueDroppedLater(label: string): string | undefined {
  return /`(.*?)` will be dropped later/.exec(label)?.[1];
}
