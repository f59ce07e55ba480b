import { InputError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { FilesSpec } from '../../config/schema/files.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Target } from '../target.js';

export const openFilesTarget: (
  settings: FilesSpec,
  spec: Spec,
  context: RunContext,
) => Target | Promise<Target> = () => {
  throw new InputError('The files target is not built yet.');
};
