import { formatPath } from '../../config/issue.js';
import { mappingsOf } from '../../config/mappings.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Details, DetailValue } from '../../model/details.js';
import type { Entry } from '../../model/entry/entry.js';
import type { CompileValue, Value } from '../../model/expression/value.js';

/** Every mapped detail but the manager, who is another entry. */
export class DetailsReader {
  readonly mappings: readonly { readonly name: string; readonly value: Value }[];
  /** A copy of this has the room for each detail, and none to spare. */
  private readonly blank: Readonly<Record<string, DetailValue>>;

  constructor(spec: Spec, compile: CompileValue) {
    this.mappings = mappingsOf(spec)
      .filter(({ name }) => name !== 'manager')
      .map(({ name, from, path }) => {
        const field = formatPath(path.slice(1));
        const isShorthand = path.includes('attributes');
        return {
          name,
          value: isShorthand ? compile(from, 'Text', field) : compile(from, 'Any', `${field}.from`),
        };
      });
    this.blank = Object.fromEntries(this.mappings.map(({ name }) => [name, '']));
  }

  /** Throws ValueError. */
  read(entry: Entry): Details | undefined {
    if (this.mappings.length === 0) return undefined;
    const details = { ...this.blank };
    // Half a sign-in name could be someone else's.
    for (const { name, value } of this.mappings) details[name] = value.read(entry, name === 'userName');
    return details;
  }
}
