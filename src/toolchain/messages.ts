// The JSON messages of `cargo check --message-format=json`, with only the fields that we read.
//
export interface RustcSpan {
  file_name: string;
  byte_start: number;
  byte_end: number;
  is_primary: boolean;
  /** The source lines that the span covers. */
  text: { text: string }[];
  label: string | null;
  suggested_replacement: string | null;
  suggestion_applicability: string | null;
  expansion: { span: RustcSpan } | null;
}

export interface RustcDiagnostic {
  level: string;
  message: string;
  code: { code: string } | null;
  spans: RustcSpan[];
  children: RustcDiagnostic[];
}

export interface CargoTarget {
  name: string;
  kind: string[];
  edition: string;
  src_path: string;
  /** Whether `cargo test` runs this target's doctests. */
  doctest?: boolean;
  'required-features'?: string[];
}

export interface CompilerMessage {
  reason: 'compiler-message';
  package_id: string;
  manifest_path: string;
  target: CargoTarget;
  message: RustcDiagnostic;
}

/** A crate that compiled, now or in an earlier build. */
export interface CompilerArtifact {
  reason: 'compiler-artifact';
  package_id: string;
  manifest_path: string;
  target: CargoTarget;
  profile: { test: boolean; debug_assertions: boolean };
  features: string[];
}
