// The `overrides` that may mend a write, for when the target itself names none, or names only how to give it up.
import { SHORTHANDS } from '../../config/mappings.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { ScimSpec } from '../../config/schema/scim.js';
import { type Profile, resolveProfile } from '../../targets/scim/profiles.js';

export type Overrides = Readonly<ScimSpec['overrides']>;

export interface Remedies {
  /** Each is kept only if the write works with it. */
  readonly otherWays?: readonly Overrides[];
  /** Stops a sync from sending the write. `known` is what the profile, the manifest and the trial have set. */
  readonly lastResort?: (known: Partial<Profile>) => Overrides;
}

export const BY_PUT: Remedies = { otherWays: [{ update: 'Put' }] };
export const FOR_CREATION: Remedies = { otherWays: [{ fillNames: true }] };
export const FOR_EMPTY_NAMES: Remedies = { otherWays: [{ update: 'Put' }, { fillNames: true }] };
export const FOR_LISTS: Remedies = { otherWays: [{ selectAttributes: false }, { readMembers: 'Group' }] };

export function orWithout(
  name: 'userKeys' | 'names' | 'aliases' | 'orgs' | 'suspension' | 'groupKeys' | 'groupRenames',
): Remedies {
  return { ...BY_PUT, lastResort: () => ({ [name]: false }) };
}

export function orWithoutField(name: string): Remedies {
  return {
    ...BY_PUT,
    lastResort: ({ details = [], skipMappings = [] }) =>
      SHORTHANDS.some((shorthand) => shorthand === name)
        ? { details: details.filter((held) => held !== name) }
        : { skipMappings: [...skipMappings, name] },
  };
}

/** Those in force, the profile's too. Nothing for a target that has no such settings. */
export const overridesOf = ({ target }: Spec): Profile | undefined =>
  target.scim && resolveProfile(target.scim);

export function withOverrides(spec: Spec, overrides: Overrides): Spec {
  const { scim } = spec.target;
  if (!scim) return spec;
  return {
    ...spec,
    target: { ...spec.target, scim: { ...scim, overrides: { ...scim.overrides, ...overrides } } },
  };
}
