import type { VNode } from 'preact';
import { formatNumber } from '../../../common/text.js';
import type { Issue, Sample } from '../../protocol.js';
import { useEditor } from '../editor.js';
import { labelOf } from '../schema.js';

const fieldOf = (use: string): string => `spec.${use.replace(/(?<=liases)\[\d+\]$/, '')}`;

/** The fields that name an attribute which no entry has. */
export function missingIn({ entries, attributes }: Sample): Issue[] {
  if (entries === 0) return [];
  return attributes
    .filter(({ found }) => found === 0)
    .flatMap(({ name, paths }) =>
      paths.map((use) => ({ path: fieldOf(use), message: `No entry has ${name}. Check its spelling.` })),
    );
}

/** On how many entries each attribute that a field reads is found. */
export function Found({ path, sample }: { path: string; sample: Sample | undefined }): VNode | null {
  if (!sample?.entries) return null;
  const read = sample.attributes.filter(({ paths }) => paths.map(fieldOf).includes(path));
  return (
    <div role="status">
      {read.map(({ name, found }) => (
        <p class={found === 0 ? 'error' : 'help'}>
          {name} is on {found === 0 ? 'none' : formatNumber(found)} of {formatNumber(sample.entries)} entries.
        </p>
      ))}
    </div>
  );
}

export function SampleCard({
  sample,
  onNext,
}: {
  sample: Sample | undefined;
  onNext: () => void;
}): VNode | null {
  const editor = useEditor();
  if (!sample?.connected) return null;
  const { entry, attributes } = sample;
  if (!entry) return <p class="notice">Once a search rule finds someone, their entry shows here.</p>;
  const labelFor = (field: string): string => {
    const to = field.endsWith('.from') && editor.value(`spec.${field.replace(/from$/, 'to')}`);
    return typeof to === 'string' ? to : labelOf(field);
  };
  return (
    <section class="card">
      <div class="heading">
        <h2>{entry.dn}</h2>
        <button type="button" class="quiet" onClick={onNext}>
          Another entry
        </button>
      </div>
      <div class="row sample-pair">
        <table>
          <caption>In the directory, and on how many entries</caption>
          {attributes.map(({ name, values, found }) => (
            <tr>
              <th scope="row">{name}</th>
              <td>
                {values.map((value) => (
                  <div>{value}</div>
                ))}
              </td>
              <td class="help">{formatNumber(found)}</td>
            </tr>
          ))}
        </table>
        <table>
          <caption>
            {entry.address ? `The account ${entry.address}` : 'No account: it has no valid address'}
          </caption>
          {entry.values.map(({ field, text, note }) => (
            <tr>
              <th scope="row">{labelFor(field)}</th>
              <td>
                {text} {note && <span class="warning">{note}</span>}
              </td>
            </tr>
          ))}
        </table>
      </div>
    </section>
  );
}
