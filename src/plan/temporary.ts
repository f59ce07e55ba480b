// The name that one party of a swap has for a moment.
import { createHash } from 'node:crypto';
import type { Account, Group } from '../model/account.js';

const TEMPORARY = /^dirsync-tmp-[0-9a-f]{12}(@|$)/;

export function isTemporary(address: string): boolean {
  return TEMPORARY.test(address);
}

/** Made from the key, so that a run that takes over from a killed one picks the same name. */
export function temporaryName({ key, id }: Account | Group): string {
  const hash = createHash('sha256').update(key ?? id);
  return `dirsync-tmp-${hash.digest('hex').slice(0, 12)}`;
}
