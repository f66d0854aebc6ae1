/** The options that are passed on to cargo, as its flags of the same names. */
export interface CargoOptions {
  features?: readonly string[] | undefined;
  allFeatures?: boolean | undefined;
  noDefaultFeatures?: boolean | undefined;
  target?: string | undefined;
  offline?: boolean | undefined;
}

/** One way to build a workspace: a choice of features, platform, targets and profile. */
export interface Configuration extends Omit<CargoOptions, 'offline'> {
  /** `default` builds only libraries and binaries. `all` adds tests, examples and benchmarks. */
  targets: 'all' | 'default';
  /** Build only the member with this name, so that no other member can enable its features. */
  package?: string | undefined;
  /** Uses the release profile, which turns `cfg(debug_assertions)` off. */
  release?: boolean | undefined;
}

/** The configuration that the user's flags ask for. */
export function configurationOf({ features, allFeatures, noDefaultFeatures, target }: CargoOptions): Configuration {
  return { features, allFeatures, noDefaultFeatures, target, targets: 'all' };
}

/** The `cargo check` flags for a configuration. The caller adds the flags that select packages. */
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
