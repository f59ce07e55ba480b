// Only the target in use is loaded, and its descriptor apart from it, so that checking a manifest loads no client.
import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { TargetDescriptor } from '../config/target-descriptor.js';
import type { Target } from './target.js';

interface Kind {
  describe(): Promise<TargetDescriptor>;
  open(context: RunContext): Promise<Target>;
}

function kindOf(spec: Spec): Kind {
  const { scim, google, files } = spec.target;
  const kind = <Settings>(
    settings: Settings | undefined,
    descriptor: () => Promise<{ describe(settings: Settings, spec: Spec): TargetDescriptor }>,
    target: () => Promise<{ open(settings: Settings, spec: Spec, context: RunContext): Target }>,
  ): Kind | undefined =>
    settings === undefined
      ? undefined
      : {
          describe: async () => (await descriptor()).describe(settings, spec),
          open: async (context) => (await target()).open(settings, spec, context),
        };
  // prettier-ignore
  const found =
    kind(scim, () => import('./scim/descriptor.js'), () => import('./scim/target.js')) ??
    kind(google, () => import('./google/descriptor.js'), () => import('./google/target.js')) ??
    kind(files, () => import('./files/descriptor.js'), () => import('./files/target.js'));
  if (!found) throw new Error('The schema lets no spec through without a target.');
  return found;
}

export function describeTarget(spec: Spec): Promise<TargetDescriptor> {
  return kindOf(spec).describe();
}

/** Resolves the target's references, which may throw InputError, and opens no connection. */
export function openTarget(spec: Spec, context: RunContext): Promise<Target> {
  return kindOf(spec).open(context);
}
