import type { AccountValues } from '../../model/account.js';
import {
  formatValue,
  isEmptyValue,
  isSameValue,
  type Details,
  type DetailValue,
} from '../../model/details.js';
import type { Warning } from '../../model/problem.js';
import { heldAt, readAt, toValue, writeAt, type AttributePath } from '../field-path.js';
import { cleanName, MAX_DISPLAY_NAME } from './rules.js';
import type { Shape, UserField } from './user-fields.js';

type Json = Record<string, unknown>;

/** One value for one field. */
export interface Edit {
  readonly field: UserField;
  readonly value: DetailValue;
}

/** The mapped fields of users: how they are read, compared and written. */
export class UserDetails {
  /** The form of each field that some user has been seen to hold, which shows that Google keeps it. */
  private readonly seen = new Map<UserField, Shape>();
  private readonly dropped = new Set<UserField>();

  constructor(
    readonly fields: readonly UserField[],
    private readonly warn: (warning: Warning) => void,
  ) {}

  /** What a read must ask for: top-level fields, and the parameters that bring custom ones. */
  get request(): { names: string[]; query: Record<string, string> } {
    const paths = this.fields.map(({ path }) => path.names);
    const schemas = new Set(paths.flatMap(([root, schema = '']) => (root === 'customSchemas' ? schema : [])));
    return {
      names: paths.map(([root = '']) => root),
      query: schemas.size > 0 ? { projection: 'custom', customFieldMask: [...schemas].join(',') } : {},
    };
  }

  read(user: object): Record<string, DetailValue> | undefined {
    if (this.fields.length === 0) return undefined;
    const details: Record<string, DetailValue> = {};
    for (const field of this.fields) details[field.name] = this.valueOf(user, field);
    return details;
  }

  normalise(details: Details | undefined): Details | undefined {
    if (!details) return undefined;
    const normal: Record<string, DetailValue | undefined> = { ...details };
    for (const field of this.fields) {
      const value = details[field.name];
      if (value !== undefined) normal[field.name] = tidy(field, this.inShape(field, value));
    }
    return normal;
  }

  /** Why Google would refuse one of the values that are to be written. */
  refuse(after: AccountValues, before: AccountValues | undefined): string | undefined {
    for (const { field, value } of this.edits(before, after)) {
      const needed = isEmptyValue(value) ? undefined : unmetNeed(field, value);
      if (needed) return `${field.name} is ${JSON.stringify(value)}, and Google needs ${needed}`;
    }
    return undefined;
  }

  /** The values that differ. Without `before`, all that are not empty. */
  edits(before: AccountValues | undefined, after: AccountValues): Edit[] {
    return this.fields.flatMap((field) => {
      const value = after.details?.[field.name];
      return value === undefined || isSameValue(value, before?.details?.[field.name]) ? [] : { field, value };
    });
  }

  write(user: Json, { field, value }: Edit): void {
    const isList = isOpen(field) && (typeof value === 'object' || this.seen.get(field) === 'list');
    writeAt(user, isList ? asList(field.path) : field.path, value);
  }

  /** As text, since Google may return a custom field's number as a string. */
  shows(user: object, { field, value }: Edit): boolean {
    return formatValue(this.valueOf(user, field)) === formatValue(tidy(field, this.inShape(field, value)));
  }

  isDropped(field: UserField): boolean {
    return this.dropped.has(field) && !this.seen.has(field);
  }

  /** After a value did not show. False if other users hold the field, so that the loss is this user's alone. */
  drop(field: UserField): boolean {
    if (this.seen.has(field)) return false;
    if (!this.dropped.has(field)) {
      const message = `Google accepts ${field.name} and does not keep it. Check the field's name and values, or remove its mapping.`;
      this.warn({ code: 'FieldDropped', message });
    }
    this.dropped.add(field);
    return true;
  }

  private valueOf(user: object, field: UserField): DetailValue {
    const isList = isOpen(field) && Array.isArray(heldAt(user, field.path));
    const value = readAt(user, isList ? asList(field.path) : field.path);
    if (value !== '' && !this.seen.has(field))
      this.seen.set(field, isList || typeof value === 'object' ? 'list' : (typeof value as Shape));
    return this.inShape(field, value);
  }

  /** A custom field takes the form in which users hold it. While none does, the mapping's own is kept. */
  private inShape(field: UserField, value: DetailValue): DetailValue {
    const shape = field.shape ?? this.seen.get(field);
    // A flag cannot be empty, and goes back to Google's default.
    if (isEmptyValue(value))
      return field.shape === 'boolean' ? field.path.names[0] === 'includeInGlobalAddressList' : '';
    if (shape === 'list') return typeof value === 'object' ? toValue(value) : String(value);
    if (shape === undefined && isOpen(field)) return value;
    const one = typeof value === 'object' ? (value[0] ?? '') : value;
    const text = String(one);
    if (shape === 'boolean' && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
    if (shape === 'number' && /^-?\d{1,15}(\.\d+)?$/.test(text)) return Number(text);
    return shape === undefined ? one : text;
  }
}

/** A custom field whose path leaves open whether it is multi-valued. */
function isOpen({ shape, path }: UserField): boolean {
  return shape === undefined && !path.entries;
}

function asList(path: AttributePath): AttributePath {
  return { ...path, entries: { marks: {}, field: 'value', all: true } };
}

function tidy({ path }: UserField, value: DetailValue): DetailValue {
  if (typeof value !== 'string') return value;
  if (path.names[0] === 'name') return cleanName(value, MAX_DISPLAY_NAME);
  return path.names[0] === 'recoveryPhone' ? value.replace(/[\s().-]/g, '') : value;
}

function unmetNeed({ shape, path }: UserField, value: DetailValue): string | undefined {
  if (shape === 'boolean' && typeof value !== 'boolean') return 'true or false';
  if (shape === 'number' && typeof value !== 'number') return 'a number';
  const isBadPhone = path.names[0] === 'recoveryPhone' && !/^\+\d{5,15}$/.test(formatValue(value));
  return isBadPhone ? 'a number with "+" and its country code' : undefined;
}
