import type { Spec } from '../config/schema/manifest.js';

/** Translates between a directory's key and the form that is stored on the target. */
export interface Keys {
  readonly prefix: string;
  toStored(key: string): string;
  isOurs(stored: string | undefined): boolean;
  /** The directory's key, or undefined when there is none or it is someone else's. */
  fromStored(stored: string | undefined): string | undefined;
}

export function keysOf(spec: Spec): Keys {
  const prefix = spec.target.bareKeys ? '' : `${spec.syncId}:`;
  return {
    prefix,
    toStored: (key) => prefix + key,
    isOurs: (stored) => stored?.startsWith(prefix) ?? false,
    fromStored: (stored) => (stored?.startsWith(prefix) ? stored.slice(prefix.length) : undefined),
  };
}
