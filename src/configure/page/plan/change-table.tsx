import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Change, ChangeKind } from '../../../model/change.js';
import { detailOf, subjectOf } from '../../../report/changes.js';
import { valueAt } from '../../paths.js';
import { useEditor } from '../editor.js';
import { labelOfKind, toneOf } from './kinds.js';
import { usePaging } from '../form/paging.js';

const PAGE_SIZE = 50;
const EXCLUSIONS = 'spec.target.exclusions';

function useSearch(
  changes: readonly Change[],
  kind: ChangeKind | undefined,
  query: string,
): readonly Change[] {
  // Each row's text is made when it is first searched, and kept for the next key press.
  const texts = useMemo(() => new Array<string | undefined>(changes.length), [changes]);
  return useMemo(() => {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    const textOf = (change: Change, index: number): string =>
      (texts[index] ??= `${labelOfKind(change.kind)} ${subjectOf(change)} ${detailOf(change)}`.toLowerCase());
    return changes.filter(
      (change, index) =>
        (!kind || change.kind === kind) && words.every((word) => textOf(change, index).includes(word)),
    );
  }, [changes, kind, query]);
}

/** Adds a target exclusion, so that no sync changes or removes the account. */
function Protect({ change: { kind, address } }: { change: Change }): VNode | null {
  const editor = useEditor();
  if ((kind !== 'delete' && kind !== 'suspend') || address === undefined) return null;
  const exclusions = [editor.value(EXCLUSIONS) ?? []].flat();
  if (exclusions.some((one) => valueAt(one, 'value') === address))
    return <span class="badge">Protected</span>;
  const protect = (): void =>
    editor.set(`${EXCLUSIONS}[${exclusions.length}]`, { match: 'Exact', value: address });
  return (
    <button type="button" class="link" aria-label={`Protect ${address}`} onClick={protect}>
      Protect
    </button>
  );
}

export function ChangeTable({ changes, kind }: { changes: readonly Change[]; kind?: ChangeKind }): VNode {
  const [query, setQuery] = useState('');
  const { rows, controls } = usePaging(useSearch(changes, kind, query), PAGE_SIZE, 'changes');
  return (
    <section class="card">
      <div class="heading">
        <h2>{kind ? `Changes: ${labelOfKind(kind)}` : 'Changes'}</h2>
        <input
          type="search"
          aria-label="Search the changes"
          placeholder="Search address, name or org"
          value={query}
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        />
        {controls}
      </div>
      <table aria-label="Changes">
        <thead>
          <tr>
            <th scope="col">Change</th>
            <th scope="col">Account or group</th>
            <th scope="col">Details</th>
          </tr>
        </thead>
        <tbody>
          {rows.map((change) => (
            <tr>
              <td>
                <span class={`badge ${toneOf(change.kind)}`}>{labelOfKind(change.kind)}</span>
              </td>
              <td colSpan={detailOf(change) ? 1 : 2}>{subjectOf(change)}</td>
              {detailOf(change) && (
                <td class="help">
                  {detailOf(change)} <Protect change={change} />
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
