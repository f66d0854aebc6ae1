import type { EnclosingContext } from '../resolve/enclosure.js';
import type { Item } from '../syntax/items/outline.js';
import type { Header } from '../syntax/signature/ast.js';

/** The declaration of a function or a method, with its context. */
export interface DeclaredFunction {
  item: Item;
  enclosure: EnclosingContext;
  header: Header;
  /** Its impl or trait. Undefined for a free function. */
  container: Item | undefined;
}
