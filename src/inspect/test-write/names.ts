// How a throwaway account or group is named, and known again.
import { randomBytes } from 'node:crypto';

const STEM = 'dirsync-test';
const NAME = /^dirsync-test-[\da-f]{8}(@|$)/i;

export const randomPart = (): string => randomBytes(4).toString('hex');

export const newName = (): string => `${STEM}-${randomPart()}`;

/** It looks like another sync's, so a sync leaves its holder alone. */
export const newKey = (): string => `${STEM}:${randomPart()}`;

/** The name counts only without a key. A sync that itself has our prefix owns real accounts with it. */
export function isThrowaway(key: string | undefined, name: string, syncId: string): boolean {
  if (key === undefined) return NAME.test(name);
  return key.startsWith(`${STEM}:`) && (syncId !== STEM || NAME.test(name));
}
