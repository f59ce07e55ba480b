import * as z from 'zod';
import { objectName } from './reference.js';
import { exactlyOneOf, withRules } from './rules.js';

export const files = withRules(
  z.strictObject({
    path: z.string().min(1).max(4096).optional().describe('The folder to write in. Command line only.'),
    claimName: objectName.optional().describe('The PersistentVolumeClaim to write in. Cluster only.'),
  }),
  exactlyOneOf('path', 'claimName'),
);

export type FilesSpec = z.output<typeof files>;
