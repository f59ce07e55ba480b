import { asResource, ENTERPRISE, type Resource } from './resource.js';

/** One attribute to set, or to remove where the value is empty. PATCH and PUT are both made from these. */
export interface Edit {
  readonly parent?: 'name' | typeof ENTERPRISE;
  readonly name: string;
  readonly value: string | boolean | object | undefined;
}

export interface PatchOperation {
  readonly op: 'add' | 'remove' | 'replace';
  readonly path: string;
  readonly value?: unknown;
}

const isEmpty = (value: unknown): boolean =>
  value === undefined || value === '' || (Array.isArray(value) && value.length === 0);

export function toOperation({ parent, name, value }: Edit): PatchOperation {
  const path = parent === undefined ? name : `${parent}${parent === ENTERPRISE ? ':' : '.'}${name}`;
  return isEmpty(value) ? { op: 'remove', path } : { op: 'replace', path, value };
}

/** Changes the resource in place, and returns it. */
export function applyEdits(resource: Resource, edits: readonly Edit[]): Resource {
  for (const { parent, name, value } of edits) {
    const holder = parent === undefined ? resource : asResource(resource[parent]);
    if (isEmpty(value)) {
      if (holder && name in holder) delete holder[name];
    } else if (holder) holder[name] = value;
    else if (parent) resource[parent] = { [name]: value };
  }
  const { schemas } = resource;
  if (resource[ENTERPRISE] !== undefined && Array.isArray(schemas) && !schemas.includes(ENTERPRISE)) {
    schemas.push(ENTERPRISE);
  }
  return resource;
}
