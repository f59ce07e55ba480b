import { InputError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { ScimSpec } from '../../config/schema/scim.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Target } from '../target.js';

export const openScimTarget: (
  settings: ScimSpec,
  spec: Spec,
  context: RunContext,
) => Target | Promise<Target> = () => {
  throw new InputError('The scim target is not built yet.');
};
