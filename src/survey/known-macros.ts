/** What compiling has shown of a procedural macro. `npm run macros` holds this table to the compiler. */
export interface KnownMacro {
  /** The package that users depend on, then the one that defines the macro, if that is another. */
  packages: readonly [string, ...string[]];
  name: string;
  isFunctionLike?: true;
  /** Attributes that it reads and removes, which are no macros themselves. */
  helpers?: readonly string[];
  /** Absent where a list, and every other edit of ours, compiles under it. */
  refusal?: {
    why: string;
    /** The helper that marks the functions which it rewrites, where it leaves the others alone. */
    onlyWith?: string;
    /** The first version that accepts. */
    until?: string;
  };
}

/** The first syn that parses `use<..>`. */
export const FIRST_SYN = '2.0.72';

const ADDS_PARAMETER = 'it adds a type parameter that no list can name';
const REJECTS = 'it rejects `use<..>`';

export const KNOWN_MACROS: readonly KnownMacro[] = [
  { packages: ['bon', 'bon-macros'], name: 'builder', refusal: { why: ADDS_PARAMETER } },
  {
    packages: ['bon', 'bon-macros'],
    name: 'bon',
    helpers: ['builder'],
    refusal: { why: ADDS_PARAMETER, onlyWith: 'builder' },
  },
  { packages: ['mockall', 'mockall_derive'], name: 'automock', refusal: { why: REJECTS } },
  { packages: ['mockall', 'mockall_derive'], name: 'mock', isFunctionLike: true, refusal: { why: REJECTS } },
  { packages: ['leptos', 'leptos_macro'], name: 'component', refusal: { why: REJECTS } },
  { packages: ['yew', 'yew-macro'], name: 'hook', refusal: { why: REJECTS } },
  { packages: ['tracing', 'tracing-attributes'], name: 'instrument' },
  { packages: ['tokio', 'tokio-macros'], name: 'main' },
  { packages: ['tokio', 'tokio-macros'], name: 'test' },
  { packages: ['async-recursion'], name: 'async_recursion' },
  { packages: ['auto_enums'], name: 'auto_enum' },
];
