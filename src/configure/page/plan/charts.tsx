import type { VNode } from 'preact';
import { formatNumber } from '../../../common/text.js';
import { CHANGE_KINDS, type ChangeCounts, type ChangeKind } from '../../../model/change.js';
import type { LimitCheck } from '../../../model/report.js';
import { labelOfKind, toneOf } from './kinds.js';

const percent = (part: number, whole: number): string => `${(100 * part) / Math.max(whole, 1)}%`;

/** A bar for each kind of change. Pressing one narrows the table to it. */
export function CountChart(props: {
  counts: ChangeCounts;
  chosen: ChangeKind | undefined;
  onChoose: (kind: ChangeKind | undefined) => void;
}): VNode {
  const { counts, chosen, onChoose } = props;
  const most = Math.max(...Object.values(counts));
  return (
    <section class="card">
      <h2>By kind</h2>
      <div class="chart">
        {CHANGE_KINDS.filter((kind) => counts[kind] > 0).map((kind) => (
          <button
            type="button"
            aria-pressed={kind === chosen}
            onClick={() => onChoose(kind === chosen ? undefined : kind)}
          >
            <span>{labelOfKind(kind)}</span>
            <span class={`fill ${toneOf(kind)}`} style={{ width: percent(counts[kind], most) }} />
            <strong>{formatNumber(counts[kind])}</strong>
          </button>
        ))}
      </div>
    </section>
  );
}

export const LIMIT_LABELS: Record<LimitCheck['name'], string> = {
  limit: 'Deletions and suspensions',
  aliasLimit: 'Alias removals',
  groupLimit: 'Group deletions',
  memberLimit: 'Membership removals',
  changeLimit: 'Renames, relinks and restores',
  clearLimit: 'Accounts with an emptied value',
  emptyDirectory: 'Removals with an empty directory',
};

function Gauge({ check }: { check: LimitCheck }): VNode {
  const { name, count, allowed, exceeded } = check;
  // Leaves room after the limit's tick, so that a bar can be seen to pass it.
  const scale = Math.max(count, allowed * 1.25);
  return (
    <div class="gauge">
      <span>{LIMIT_LABELS[name]}</span>
      <div class="track" aria-hidden="true">
        {count > 0 && (
          <span class={exceeded ? 'fill removes' : 'fill adds'} style={{ width: percent(count, scale) }} />
        )}
        <span class="tick" style={{ left: percent(allowed, scale) }} />
      </div>
      <span class={exceeded ? 'error' : 'help'}>
        {formatNumber(count)} planned, {formatNumber(allowed)} allowed
        {check.setting.endsWith('%') && ` (limit ${check.setting})`}
      </span>
    </div>
  );
}

export function LimitGauges({ limits }: { limits: readonly LimitCheck[] }): VNode {
  const shown = limits.filter(
    ({ name, count, exceeded }) => exceeded || name === 'limit' || (count > 0 && name !== 'emptyDirectory'),
  );
  return (
    <section class="card">
      <h2>Against the limits</h2>
      {shown.length === 0 && <p class="help">Nothing would be removed.</p>}
      {shown.map((check) => (
        <Gauge check={check} />
      ))}
    </section>
  );
}
