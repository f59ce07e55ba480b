import type { Capabilities } from '../model/capabilities.js';
import type { Issue } from './issue.js';
import type { Spec } from './schema/manifest.js';

/** What is known of a manifest's target without connecting, and without any secret. */
export interface TargetDescriptor {
  /** Names the target in reports, approval digests and the history. `folder` is where relative paths start. */
  identity(folder: string): string;
  /** Equal for two manifests that write to the same place, however each spells it. Default: the identity. */
  place?(folder: string, namespace: string | undefined): string;
  /** Its references that hold a secret, as paths below `spec`. */
  readonly secretFields: readonly string[];
  /** Those that the manifest settles. Reading the service may narrow them. */
  readonly capabilities: Partial<Capabilities>;
  /** What the manifest asks for that can never work here. */
  issues(): Issue[];
  /** What works, but likely not as meant. */
  warnings(): Issue[];
}

export type DescribeTarget = (spec: Spec) => Promise<TargetDescriptor>;
