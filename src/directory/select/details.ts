import type { Spec } from '../../config/schema/manifest.js';
import { mappingsOf } from '../../config/mappings.js';
import type { Details } from '../../model/details.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';

/** Literal text and attributes, in order. */
type Template = readonly (string | Attribute)[];

function parseTemplate(text: string): Template {
  if (!text.includes('{')) return [attributeNamed(text)];
  return text.split(/\{([^{}]*)\}/).map((part, index) => (index % 2 === 0 ? part : attributeNamed(part)));
}

/** A template none of whose attributes has a value gives "", and with `needsAll` so does a partial one. */
function fill(template: Template, entry: Entry, needsAll: boolean): string {
  let [filled, blank] = [0, 0];
  const parts = template.map((part) => {
    if (typeof part === 'string') return part;
    const value = entry.text(part);
    if (value === '') blank++;
    else filled++;
    return value;
  });
  if (blank === 0) return parts.join('').trim();
  return filled === 0 || needsAll ? '' : parts.join('').replace(/ {2,}/g, ' ').trim();
}

/** Every mapped detail but the manager, who is another entry. */
export class DetailsReader {
  readonly attributes: readonly Attribute[];
  private readonly templates: readonly (readonly [string, Template])[];

  constructor(spec: Spec) {
    this.templates = mappingsOf(spec)
      .filter(({ name }) => name !== 'manager')
      .map(({ name, from }) => [name, parseTemplate(from)] as const);
    this.attributes = this.templates.flatMap(([, template]) =>
      template.filter((part) => typeof part !== 'string'),
    );
  }

  read(entry: Entry): Details | undefined {
    if (this.templates.length === 0) return undefined;
    const details: Record<string, string> = {};
    // Half a sign-in name could be someone else's.
    for (const [detail, template] of this.templates)
      details[detail] = fill(template, entry, detail === 'userName');
    return details;
  }
}
