import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { Target } from './target.js';

/** Loads only the target in use. Resolves its references, which may throw InputError, and opens no connection. */
export async function openTarget(spec: Spec, context: RunContext): Promise<Target> {
  const { scim, google, files } = spec.target;
  if (scim) return (await import('./scim/target.js')).openScimTarget(scim, spec, context);
  if (google) return (await import('./google/target.js')).openGoogleTarget(google, spec, context);
  if (files) return (await import('./files/target.js')).openFilesTarget(files, spec, context);
  throw new Error('The schema lets no spec through without a target.');
}
