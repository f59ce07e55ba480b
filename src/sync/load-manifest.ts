import { dirname, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { pickManifest, readYamlFile } from '../config/documents.js';
import type { Manifest } from '../config/schema/manifest.js';
import { checkManifest } from './check-manifest.js';

export interface LoadedManifest {
  readonly manifest: Manifest;
  /** Where the manifest's relative paths start. */
  readonly folder: string;
}

/** Throws one InputError that lists every issue, each with its line. */
export async function loadManifest(file: string, options: { name?: string } = {}): Promise<LoadedManifest> {
  const document = pickManifest(readYamlFile(file), options.name);
  const { manifest, issues } = await checkManifest(document.raw);
  if (manifest) return { manifest, folder: dirname(resolve(file)) };
  const { locateIssues } = await import('../config/locate.js');
  throw new InputError(locateIssues(document, issues).map(printable).join('\n'));
}
