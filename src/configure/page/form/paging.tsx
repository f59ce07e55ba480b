import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatNumber } from '../../../common/text.js';

/**
 * Only one page is ever drawn, so a list of any size costs the same. The page turns to the index `follow`
 * whenever that changes; without one, to the first whenever `items` does.
 */
export function usePaging<Item>(
  items: readonly Item[],
  pageSize: number,
  what: string,
  follow?: number,
): { start: number; rows: readonly Item[]; controls: VNode } {
  const cause = follow ?? items;
  const [turned, setTurned] = useState<{ cause: unknown; to: number }>();
  if (turned && turned.cause !== cause) setTurned(undefined);
  const wanted = Math.min(turned?.cause === cause ? turned.to : (follow ?? 0), Math.max(0, items.length - 1));
  const start = wanted - (wanted % pageSize);
  const rows = items.slice(start, start + pageSize);
  const button = (label: string, to: number): VNode => {
    const exists = to >= 0 && to < items.length;
    return (
      <button
        type="button"
        class="quiet"
        aria-label={`${label} ${what}`}
        aria-disabled={!exists}
        onClick={() => exists && setTurned({ cause, to })}
      >
        {label}
      </button>
    );
  };
  const range = `${formatNumber(start + 1)}–${formatNumber(start + rows.length)} of ${formatNumber(items.length)}`;
  const controls = (
    <div class="actions paging">
      <span class="help" role="status">
        {items.length === 0 ? `No ${what}` : range}
      </span>
      {items.length > pageSize && [button('Previous', start - pageSize), button('Next', start + pageSize)]}
    </div>
  );
  return { start, rows, controls };
}
