import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../common/errors.js';
import { compareText } from '../common/text.js';
import { type ManifestDocument, manifestsIn, noManifestIn, readYamlFile } from './documents.js';
import { readTextFile } from './read-file.js';
import { API_GROUP, KIND } from './schema/manifest.js';
import { YAML_LIMITS } from './yaml.js';

export interface FoundManifests {
  readonly documents: ManifestDocument[];
  /** One line for each path that cannot be read or parsed, or holds no manifest. */
  readonly errors: string[];
}

/** The manifests in these files, and at any depth in these folders. A file that is named twice counts once. */
export function findManifests(paths: readonly string[]): FoundManifests {
  const byFile = new Map<string, ManifestDocument[]>();
  const errors = new Set<string>();

  function countIn(path: string, isNamed: boolean): number | undefined {
    try {
      if (isFolder(path))
        return entriesOf(path).reduce((sum, entry) => sum + (countIn(entry, false) ?? 1), 0);
      if (!isNamed && !mayHoldManifest(path)) return 0;
      const documents = manifestsIn(readYamlFile(path));
      byFile.set(statSync(path).isFile() ? realpathSync(path) : path, documents);
      return documents.length;
    } catch (error) {
      errors.add(
        error instanceof InputError ? error.message : `${path}: cannot be read: ${messageOf(error)}.`,
      );
      return undefined;
    }
  }

  for (const path of paths) if (countIn(path, true) === 0) errors.add(noManifestIn(path).message);
  return { documents: [...byFile.values()].flat(), errors: [...errors] };
}

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** Links to folders are not followed, since they may form a loop. */
function entriesOf(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .filter(
      (entry) =>
        entry.isDirectory() || (/\.(ya?ml|json)$/i.test(entry.name) && !isFolder(join(folder, entry.name))),
    )
    .map(({ name }) => join(folder, name))
    .sort(compareText);
}

// A repository's other files, such as Helm templates, need not even be YAML.
function mayHoldManifest(file: string): boolean {
  try {
    const text = readTextFile(file, YAML_LIMITS.bytes);
    return text.includes(KIND) || text.includes(`${API_GROUP}/v`);
  } catch {
    return true; // So that the cause is reported.
  }
}
