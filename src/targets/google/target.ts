import { InputError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { GoogleSpec } from '../../config/schema/google.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Target } from '../target.js';

export const openGoogleTarget: (
  settings: GoogleSpec,
  spec: Spec,
  context: RunContext,
) => Target | Promise<Target> = () => {
  throw new InputError('The google target is not built yet.');
};
