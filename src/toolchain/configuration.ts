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
}

/** The build that the user's flags ask for. */
export function configurationOf({ features, allFeatures, noDefaultFeatures, target }: CargoOptions): Configuration {
  return { features, allFeatures, noDefaultFeatures, target, targets: 'all' };
}

/** The flags of `cargo check` that select a configuration. */
export function flagsOf({ targets, features = [], allFeatures, noDefaultFeatures, target }: Configuration): string[] {
  return [
    ...(targets === 'all' ? ['--all-targets'] : []),
    ...(noDefaultFeatures ? ['--no-default-features'] : []),
    ...(allFeatures ? ['--all-features'] : []),
    ...(features.length > 0 ? [`--features=${features.join(',')}`] : []),
    ...(target === undefined ? [] : [`--target=${target}`]),
  ];
}
