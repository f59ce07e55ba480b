import type { VNode } from 'preact';
import { countOf, formatNumber } from '../../../common/text.js';
import { isWithin } from '../../paths.js';
import type { Counts } from '../../protocol.js';
import { type Editor, useEditor } from '../editor.js';
import { type Live, useLive } from '../live.js';
import { labelOf } from '../schema.js';
import { IssueList } from '../shell/issue-list.js';
import { sentence } from './frame.js';
import { CheckList, JobButton, RefusalNotice } from './test-panel.js';

type Side = 'directory' | 'target';

export interface LiveCounts extends Live<Counts> {
  readonly side: Side;
}

export function useCounts(side: Side): LiveCounts {
  const editor = useEditor();
  const key = JSON.stringify([editor.value('spec'), editor.jobs[`test/${side}`].runs]);
  return { side, ...useLive(`count/${side}`, key) };
}

/** Counting never signs in by itself: a half-typed password, tried again and again, would lock the account. */
export function ConnectNotice({
  counts,
}: {
  counts: Live<Omit<Counts, 'matches'>> & { side: Side };
}): VNode | null {
  const job = useEditor().jobs[`test/${counts.side}`];
  if (counts.error) {
    const { message, issues } = counts.error;
    return (
      <div class="notice" role="status">
        <p>{issues.length > 0 ? `Matches are counted once the ${counts.side} is set up:` : message}</p>
        <IssueList issues={issues} />
      </div>
    );
  }
  if (counts.answer?.connected !== false) return null;
  return (
    <div class="notice" role="status">
      <p>{counts.answer.error ?? `Connect to the ${counts.side} to see what each of these matches.`}</p>
      <RefusalNotice refusal={job.refusal} />
      {job.answer && <CheckList steps={job.answer.steps.filter((step) => !step.ok)} />}
      <JobButton job={job} label="Test Connection" busy="Testing…" />
    </div>
  );
}

/** Names the issue, unless its field shows it already. */
function whyNotCounted(editor: Editor, path: string): string {
  const issue = editor.findings?.issues.find((candidate) => isWithin(candidate.path, path));
  if (!issue || editor.visibleIssues().includes(issue)) return 'Correct it to see what it matches.';
  return `Not counted yet. ${labelOf(issue.path)}: ${sentence(issue.message)}`;
}

export function MatchCount({ path, counts }: { path: string; counts: LiveCounts }): VNode | null {
  const editor = useEditor();
  if (!counts.answer?.connected) return null;
  const match = counts.answer.matches.find((candidate) => `spec.${candidate.path}` === path);
  const count = match?.count ?? 0;
  const shadowed = count - (match?.taken ?? count);
  return (
    <div class="matches" role="status" aria-busy={counts.isBusy}>
      {!match && <span class="help">{counts.isBusy ? 'Counting…' : whyNotCounted(editor, path)}</span>}
      {match?.error && <span class="error">{match.error}</span>}
      {match && !match.error && (
        <>
          <span class={count === 0 ? 'badge' : 'badge accent'}>{countOf(count, 'match', 'matches')}</span>
          {shadowed > 0 && (
            <span class="badge caution">{formatNumber(shadowed)} taken by an earlier rule</span>
          )}
          {match.withoutAddress && (
            <span class="badge caution">{formatNumber(match.withoutAddress)} without an address</span>
          )}
          <span class="sample">
            {match.sample.join(', ')}
            {count > match.sample.length && ', …'}
          </span>
        </>
      )}
    </div>
  );
}
