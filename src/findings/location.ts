export interface Position {
  /** The line number, starting at 1. */
  line: number;
  /** The column, starting at 1 and counted in Unicode code points. A byte-order mark is not counted. */
  column: number;
  /** The offset in UTF-8 bytes from the start of the file, including any byte-order mark. */
  offset: number;
}

/** A range of text in a file. */
export interface Location {
  /** Relative to the working directory, with forward slashes. */
  path: string;
  start: Position;
  /** The position just after the last character. */
  end: Position;
}

/** An edit that replaces the text at a location with `text`. */
export interface TextEdit extends Location {
  text: string;
}
