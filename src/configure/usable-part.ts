// Tests and counts run while the form is half filled in, on a manifest made of only what they need.
import { isMapping } from '../config/raw.js';
import { API_VERSION, KIND, type Manifest } from '../config/schema/manifest.js';
import { objectName } from '../config/schema/reference.js';
import { checkManifest } from '../run/manifest.js';
import { isWithin, listAt, valueAt } from './paths.js';
import { RequestRefused } from './refusal.js';

/** The fields of the spec that each side needs. An unfinished rule or exclusion is left out; all else must be right. */
const NEEDS = {
  directory: [
    ...['source', 'users.attributes', 'groups.attributes', 'domains'],
    ...['users.mappings', 'users.disabledFilter', 'groups.contacts'],
    ...['users', 'mailingLists', 'groups'].flatMap((part) => [`${part}.rules`, `${part}.exclusions`]),
  ],
  target: ['target.scim', 'target.google', 'target.files', 'target.exclusions', 'groups.rules', 'proxy'],
  notifications: ['notifications', 'proxy'],
};

export type Side = keyof typeof NEEDS;

// These only satisfy the schema. Nothing opens them.
const STAND_IN_RULE = { baseDN: 'dc=unused', filter: '(objectClass=*)' };
const STAND_IN_SOURCE = { baseDN: 'dc=unused', ldif: { path: 'unused' } };
const STAND_IN_TARGETS = [
  { scim: { url: 'https://unused.invalid' } },
  { google: { customerId: 'unused', serviceAccountKey: { file: 'unused' } } },
];

/** Of the kind that is chosen, since each kind has its own fields to map onto. */
function standInTarget(raw: unknown): object {
  const isChosen = (target: object): boolean =>
    valueAt(raw, `spec.target.${Object.keys(target).join()}`) !== undefined;
  return STAND_IN_TARGETS.find(isChosen) ?? { files: { path: 'unused' } };
}

export interface UsablePart {
  readonly manifest: Manifest;
  /** Turns each "users.rules[0]" in a text into the path that this item has in the page. */
  readonly inPage: (text: string) => string;
}

export async function wholeManifest(raw: unknown): Promise<Manifest> {
  const { manifest, issues } = await checkManifest(raw);
  if (!manifest) throw new RequestRefused(422, 'Complete or correct these first:', issues);
  return manifest;
}

export async function usablePart(raw: unknown, side: Side): Promise<UsablePart> {
  const fields = new Map(NEEDS[side].map((field) => [field, valueAt(raw, `spec.${field}`)]));
  const { issues } = await checkManifest(assemble(raw, fields, side));
  const positions = new Map<string, number[]>();
  for (const [field, value] of fields) {
    if (!Array.isArray(value)) continue;
    const kept = [...value.keys()].filter(
      (index) => !issues.some(({ path }) => isWithin(path, `spec.${field}[${index}]`)),
    );
    positions.set(field, kept);
    fields.set(
      field,
      kept.map((index): unknown => value[index]),
    );
  }
  const manifest = await wholeManifest(assemble(raw, fields, side));
  manifest.spec.users.rules.pop();
  const inPage = (text: string): string =>
    text.replace(/(\w+\.\w+)\[(\d+)\]/g, (_, field: string, index: string) => {
      return `${field}[${positions.get(field)?.[Number(index)] ?? index}]`;
    });
  return { manifest, inPage };
}

/** The stand-in rule comes last, so that the others keep their indexes. */
function assemble(raw: unknown, fields: ReadonlyMap<string, unknown>, side: Side): unknown {
  const spec: Record<string, unknown> = {
    source: side === 'directory' ? {} : STAND_IN_SOURCE,
    target: side === 'target' ? {} : standInTarget(raw),
  };
  const put = (field: string, value: unknown): void => {
    const [part = '', inner] = field.split('.');
    const others = spec[part];
    spec[part] = inner === undefined ? value : { ...(isMapping(others) && others), [inner]: value };
  };
  for (const [field, value] of fields) if (value !== undefined) put(field, value);
  put('users.rules', [...listAt(spec, 'users.rules'), STAND_IN_RULE]);
  const name = objectName.safeParse(valueAt(raw, 'metadata.name')).data ?? 'unnamed';
  return { apiVersion: API_VERSION, kind: KIND, metadata: { name }, spec };
}
