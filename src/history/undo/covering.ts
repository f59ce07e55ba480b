import { mappingsOf, SHORTHANDS } from '../../config/mappings.js';
import type { Spec } from '../../config/schema/manifest.js';
import { isSameValue } from '../../model/details.js';
import type { Effects } from './effects.js';

// A target reads only what the manifest manages, and these stand in for what is not used here.
const ANY_ATTRIBUTE = 'cn';
const ANY_RULE = { scope: 'Subtree', filter: '(objectClass=*)' } as const;

/** The spec, managing all that the run changed: the mapping or rule at fault may have been taken out since. */
export function specCovering({ accounts, groups, memberships }: Effects, spec: Spec): Spec {
  const mapped = new Set(mappingsOf(spec).map(({ name }) => name));
  const names = new Set<string>();
  for (const { was, became } of accounts) {
    for (const { details = {} } of was ? became : []) {
      for (const name in details)
        if (!mapped.has(name) && !isSameValue(details[name], was?.details?.[name])) names.add(name);
    }
  }
  const shorthands = SHORTHANDS.filter((name) => names.delete(name));
  const fields = (['aliases', 'description', 'owners', 'contacts'] as const).filter((field) =>
    groups.some(({ was, became }) => was && became.some((group) => !isSameValue(group[field], was[field]))),
  );
  const { users, groups: ofGroups } = spec;
  return {
    ...spec,
    users: {
      ...users,
      attributes: {
        ...users.attributes,
        ...Object.fromEntries(shorthands.map((name) => [name, ANY_ATTRIBUTE])),
      },
      mappings: [
        ...users.mappings,
        ...[...names].map((to) => ({ to, from: ANY_ATTRIBUTE, write: 'Always', ifEmpty: 'Clear' }) as const),
      ],
    },
    groups: {
      ...ofGroups,
      rules:
        ofGroups.rules.length === 0 && groups.length + memberships.length > 0 ? [ANY_RULE] : ofGroups.rules,
      contacts: fields.includes('contacts') ? 'Include' : ofGroups.contacts,
      attributes: {
        ...(fields.includes('aliases') && { aliases: [ANY_ATTRIBUTE] }),
        ...(fields.includes('description') && { description: ANY_ATTRIBUTE }),
        ...(fields.includes('owners') && { owners: ANY_ATTRIBUTE }),
        ...ofGroups.attributes,
      },
    },
  };
}
