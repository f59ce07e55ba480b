import { valueAt } from '../../config/raw.js';
import type { Spec } from '../../config/schema/manifest.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import type { Value } from '../../model/expression/value.js';
import type { Filter } from '../../model/filter/filter.js';
import { parseFilter } from '../../model/filter/parse.js';

/** An attribute that the manifest makes a section read. */
export interface Use {
  readonly attribute: Attribute;
  /** Such as "users.attributes.title" or "users.mappings[0].from". */
  readonly path: string;
  /** The manifest does not name it. */
  readonly isDefault: boolean;
  readonly role?: 'Address' | 'Key';
}

// The schema fills these in, so the spec does not show whether the manifest names them.
const FILLED_IN = new Map([
  ['groups.attributes.name', 'cn'],
  ['groups.attributes.address', 'mail'],
]);

export function isDefault(spec: Spec, path: string): boolean {
  return valueAt(spec, path.split(/[.[\]]+/).filter(Boolean)) === FILLED_IN.get(path);
}

export function usesOf(
  spec: Spec,
  path: string,
  attributes: readonly Attribute[],
  role?: Use['role'],
): Use[] {
  return attributes.map((attribute) => ({ attribute, path, isDefault: isDefault(spec, path), role }));
}

export function valueUses(spec: Spec, values: readonly Value[], address: Value): Use[] {
  return values.flatMap((value) =>
    usesOf(spec, value.field, value.attributes, value === address ? 'Address' : undefined),
  );
}

export function disabledFilterUses(spec: Spec): Use[] {
  const { disabledFilter } = spec.users;
  const names = disabledFilter === undefined ? [] : namesIn(parseFilter(disabledFilter));
  return usesOf(spec, 'users.disabledFilter', [...new Set(names)].map(attributeNamed));
}

function namesIn(filter: Filter): string[] {
  if ('filters' in filter) return filter.filters.flatMap(namesIn);
  if (filter.kind === '!') return namesIn(filter.filter);
  return filter.attribute === undefined ? [] : [filter.attribute];
}
