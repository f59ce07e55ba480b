// The offline checks of config/, with the target's descriptor to ask.
import { dirname, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { pickManifest, readYamlFile } from '../config/documents.js';
import type { Manifest } from '../config/schema/manifest.js';
import { findIssues, type ManifestCheck } from '../config/check/issues.js';
import type { Issue } from '../config/issue.js';
import { describeTarget } from '../targets/open.js';

export interface LoadedManifest {
  readonly manifest: Manifest;
  /** Where the manifest's relative paths start. */
  readonly folder: string;
}

export function checkManifest(input: unknown): Promise<ManifestCheck> {
  return findIssues(input, describeTarget);
}

export async function warningsOf(manifest: Manifest): Promise<Issue[]> {
  const { findWarnings } = await import('../config/check/warnings.js');
  return findWarnings(manifest, await describeTarget(manifest.spec));
}

/** Equal for two manifests that write to the same target. */
export async function placeOf({ manifest: { metadata, spec }, folder }: LoadedManifest): Promise<string> {
  const target = await describeTarget(spec);
  return target.place?.(folder, metadata.namespace) ?? target.identity(folder);
}

/** Throws one InputError that lists every issue, each with its line. */
export async function loadManifest(file: string, options: { name?: string } = {}): Promise<LoadedManifest> {
  const document = pickManifest(readYamlFile(file), options.name);
  const { manifest, issues } = await checkManifest(document.raw);
  if (manifest) return { manifest, folder: dirname(resolve(file)) };
  const { locateIssues } = await import('../config/locate.js');
  throw new InputError(locateIssues(document, issues).map(printable).join('\n'));
}
