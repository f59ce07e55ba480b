import { type Attribute, attributeNamed } from '../entry/attribute-names.js';
import type { Entry } from '../entry/entry.js';
import { type Node, SourceError } from './cel.js';
import { type Datum, Gap, type Operation, Optional } from './evaluation.js';
import { constantOf } from './literals.js';
import { allValuesOf, oneValueOf, type ValueKind } from './value.js';

const ATTRIBUTE_NAME = /^([A-Za-z][-\w]*|\d+(\.\d+)+)(;[-\w]+)*$/;

/** All that an expression can reach: `entry.NAME` and `values.NAME`. `container` is one of those two names. */
export class Reads {
  readonly attributes = new Map<number, Attribute>();
  private count = 0;

  constructor(private readonly kind: ValueKind) {}

  value(container: Node, key: Node | string): Operation {
    const name = typeof key === 'string' ? key : constantOf(key);
    // Only so is it known beforehand what to fetch.
    if (typeof name !== 'string' || !ATTRIBUTE_NAME.test(name)) {
      throw new SourceError('write out the name of an attribute, as in entry["mail"]', container.start);
    }
    const attribute = name.toLowerCase() === 'dn' ? undefined : attributeNamed(name);
    if (attribute) this.attributes.set(attribute.id, attribute);
    const read = this.readerOf(attribute, container.args === 'values');
    // Read once, so that a loop over a large entry costs no more than its steps.
    const slot = this.count++;
    return (evaluation) => (evaluation.reads[slot] ??= read(evaluation.entry));
  }

  presence(container: Node, key: Node | string): Operation {
    const read = this.value(container, key);
    return (evaluation) => isPresent(read(evaluation));
  }

  optional(container: Node, key: Node | string): Operation {
    const read = this.value(container, key);
    return (evaluation) => {
      const value = read(evaluation);
      return new Optional(isPresent(value) ? value : undefined);
    };
  }

  private readerOf(attribute: Attribute | undefined, wantsAll: boolean): (entry: Entry) => Datum {
    if (!attribute) return (entry) => (wantsAll ? [entry.dn()] : entry.dn());
    if (wantsAll) return allValuesOf(attribute);
    const [one, missing] = [oneValueOf(attribute, this.kind), new Gap('', `it has no ${attribute.name}`)];
    return (entry) => one(entry) || missing;
  }
}

function isPresent(value: Datum): boolean {
  return Array.isArray(value) ? value.length > 0 : !(value instanceof Gap);
}
