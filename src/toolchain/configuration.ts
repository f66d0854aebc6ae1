/** What is passed on to cargo. */
export interface CargoOptions {
  features?: readonly string[] | undefined;
  allFeatures?: boolean | undefined;
  noDefaultFeatures?: boolean | undefined;
  target?: string | undefined;
  offline?: boolean | undefined;
}

/** One way to build a workspace. */
export interface Configuration extends Omit<CargoOptions, 'offline'> {
  /** `default` is the libraries and programs alone. `all` adds tests, examples and benchmarks. */
  targets: 'all' | 'default';
  /** The name of the one member to build, so that no other member turns its features on. */
  package?: string | undefined;
  /** Uses the release profile, which turns `cfg(debug_assertions)` off. */
  release?: boolean | undefined;
}

/** The build that the user's flags ask for. */
export function configurationOf({ features, allFeatures, noDefaultFeatures, target }: CargoOptions): Configuration {
  return { features, allFeatures, noDefaultFeatures, target, targets: 'all' };
}

/** The flags of `cargo check` that select a configuration, other than its package. */
export function flagsOf(configuration: Configuration): string[] {
  const { targets, features = [], allFeatures, noDefaultFeatures, target, release } = configuration;
  return [
    ...(targets === 'all' ? ['--all-targets'] : []),
    ...(noDefaultFeatures ? ['--no-default-features'] : []),
    ...(allFeatures ? ['--all-features'] : []),
    ...(features.length > 0 ? [`--features=${features.join(',')}`] : []),
    ...(target === undefined ? [] : [`--target=${target}`]),
    ...(release ? ['--release'] : []),
  ];
}
