import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** A path from a manifest, where no shell has expanded `~/`. `folder` is where a relative one starts. */
export function resolvePath(folder: string, path: string): string {
  return /^~(\/|$)/.test(path) ? resolve(homedir(), path.slice(2)) : resolve(folder, path);
}
