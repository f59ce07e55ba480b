import { resolve } from 'node:path';
import type { FilesSpec } from '../../config/schema/files.js';
import type { TargetDescriptor } from '../../config/target-descriptor.js';

export function describe({ path, claimName }: FilesSpec): TargetDescriptor {
  return {
    identity: (folder) => `files:${resolve(folder, path ?? '')}`,
    place: (folder, namespace) => (path ? resolve(folder, path) : `claim:${namespace}/${claimName}`),
    secretFields: [],
    capabilities: { orgs: 'Label', suspension: true },
    issues: () => [],
    warnings: () => [],
  };
}
