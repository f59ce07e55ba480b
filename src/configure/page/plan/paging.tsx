import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatNumber } from '../../../common/text.js';

/** Only one page is ever drawn, so a plan of any size costs the same. A new `items` starts at its first. */
export function usePaging<Item>(
  items: readonly Item[],
  pageSize: number,
  what: string,
): { rows: readonly Item[]; controls: VNode } {
  const [position, setPosition] = useState({ items, start: 0 });
  const start = position.items === items ? position.start : 0;
  const rows = items.slice(start, start + pageSize);
  const button = (label: string, to: number): VNode => {
    const exists = to >= 0 && to < items.length;
    return (
      <button
        type="button"
        class="quiet"
        aria-label={`${label} ${what}`}
        aria-disabled={!exists}
        onClick={() => exists && setPosition({ items, start: to })}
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
  return { rows, controls };
}
