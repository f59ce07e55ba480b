// Synchronous throughout, so that no other request can come between a save's check and its write.
import { createHash, randomUUID } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf } from '../common/errors.js';
import { readTextFile } from '../config/read-file.js';
import { parseYaml, YAML_LIMITS } from '../config/yaml.js';
import type { OpenedFile } from './protocol.js';
import { RequestRefused } from './refusal.js';

function versionOf(text: string | undefined): string {
  return text === undefined ? 'absent' : createHash('sha256').update(text).digest('hex');
}

function readIfPresent(path: string): string | undefined {
  try {
    return existsSync(path) ? readTextFile(path, YAML_LIMITS.bytes) : undefined;
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${messageOf(error)}.`);
  }
}

/** Throws an InputError for a file that cannot be read, or is not YAML. One that does not exist is fine. */
export function openManifestFile(path: string): OpenedFile {
  const text = readIfPresent(path);
  parseYaml(text ?? '', path);
  return { path, text, version: versionOf(text) };
}

/** Replaces the file in one step, unless it is no longer at `version`. Returns the new version. */
export function saveManifestFile(path: string, text: string, version: string): string {
  if (Buffer.byteLength(text) > YAML_LIMITS.bytes) {
    throw new InputError(`Not saved: a manifest may hold at most ${YAML_LIMITS.bytes / 1024 / 1024} MiB.`);
  }
  parseYaml(text, path);
  if (versionOf(readIfPresent(path)) !== version) {
    throw new RequestRefused(
      409,
      `Not saved: ${path} has changed on disk since this page read it. ` +
        'Copy the manifest to keep your edits, then load the page again.',
    );
  }
  try {
    replaceFile(path, text);
  } catch (error) {
    throw new InputError(`Not saved: ${messageOf(error)}. Mend that and save again, or copy the manifest.`);
  }
  return versionOf(text);
}

/** A symbolic link stays one, and the file keeps its permissions. */
function replaceFile(path: string, text: string): void {
  const mode = statSync(path, { throwIfNoEntry: false })?.mode;
  const file = mode === undefined ? path : realpathSync(path);
  const temporary = join(dirname(file), `.${basename(file)}.${randomUUID()}`);
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(temporary, text, { flag: 'wx', flush: true, mode });
    if (mode !== undefined) chmodSync(temporary, mode);
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
}
