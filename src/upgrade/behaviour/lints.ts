import type { ReviewNote } from '../../rules/fix.js';

/** rustc's lints whose warnings, if they are not fixed, leave code that compiles but may behave differently. */
export const BEHAVIOUR_LINTS: ReadonlyMap<string, Pick<ReviewNote, 'kind' | 'message'>> = new Map(
  (
    [
      [
        'rust_2021_incompatible_closure_captures',
        'drop-order',
        'From edition 2021, this closure captures only the fields that it uses, so the others are dropped at another time. To keep the order, start it with `let _ = &variable;`.',
      ],
      [
        'array_into_iter',
        'behaviour',
        'From edition 2021, `into_iter()` on an array yields its values instead of references. Write `iter()` to keep the meaning.',
      ],
      [
        'non_fmt_panics',
        'behaviour',
        'From edition 2021, the message of this panic is a format string. Put `"{}", ` before it, or use `std::panic::panic_any` for a value that is no text.',
      ],
      [
        'rust_2021_prelude_collisions',
        'behaviour',
        'From edition 2021, `TryFrom`, `TryInto` and `FromIterator` are in the prelude, and this call may reach their method instead. Name the trait or the type in the call.',
      ],
      [
        'if_let_rescope',
        'drop-order',
        'On edition 2024, the temporaries of this `if let` are dropped before its `else` block runs. Write a `match` to keep the order.',
      ],
      [
        'tail_expr_drop_order',
        'drop-order',
        'On edition 2024, this temporary is dropped before the variables of its block instead of after them. Check that the order does not matter.',
      ],
      [
        'boxed_slice_into_iter',
        'behaviour',
        'On edition 2024, `into_iter()` on a boxed slice yields its values instead of references. Write `iter()` to keep the meaning.',
      ],
      [
        'rust_2024_prelude_collisions',
        'behaviour',
        'On edition 2024, `Future` and `IntoFuture` are in the prelude, and this call may reach their method instead. Name the trait or the type in the call.',
      ],
      [
        'dependency_on_unit_never_type_fallback',
        'behaviour',
        'On edition 2024, a type that is not inferred here becomes `!` instead of `()`. Write the type out.',
      ],
      [
        'never_type_fallback_flowing_into_unsafe',
        'behaviour',
        'On edition 2024, a type that this unsafe code uses becomes `!` instead of `()`, which can be undefined behaviour. Write the type out.',
      ],
    ] as const
  ).map(([lint, kind, message]) => [lint, { kind, message }]),
);
