export interface Position {
  /** From 1. */
  line: number;
  /** From 1, in Unicode code points. A byte-order mark does not count. */
  column: number;
  /** From 0, in bytes of UTF-8. A byte-order mark counts. */
  offset: number;
}

export interface Location {
  /** Relative to the working directory, with forward slashes. */
  path: string;
  start: Position;
  /** Exclusive. */
  end: Position;
}

export interface TextEdit extends Location {
  text: string;
}
