import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { CheckStep } from '../../../model/check.js';
import type { Refused } from '../api.js';
import { useEditor } from '../editor.js';
import type { Job, JobName } from '../job.js';
import { IssueList } from '../shell/issue-list.js';

/** The button stays enabled while busy, so that it keeps the focus. */
export function JobButton({ job, label, busy }: { job: Job<JobName>; label: string; busy: string }): VNode {
  return (
    <div class="actions">
      <button type="button" class="primary" aria-disabled={job.isBusy} onClick={() => void job.start()}>
        {job.isBusy && <span class="spinner" />}
        {job.isBusy ? busy : label}
      </button>
      {job.isBusy && (
        <button type="button" onClick={() => job.cancel()}>
          Cancel
        </button>
      )}
      {job.isStale && <span class="warning">The settings have changed since this result.</span>}
    </div>
  );
}

export function RefusalNotice({ refusal }: { refusal: Refused | undefined }): VNode | null {
  if (!refusal) return null;
  return (
    <div class="notice bad">
      <p>{refusal.message}</p>
      <IssueList issues={refusal.issues} />
    </div>
  );
}

const MARKS = {
  passed: ['✓', 'Passed'],
  failed: ['✕', 'Failed'],
  warned: ['!', 'Warning'],
  unused: ['–', 'Not used'],
} as const;

function stateOf({ ok, warns, detail }: CheckStep): keyof typeof MARKS {
  if (!ok) return 'failed';
  if (warns) return 'warned';
  return detail.startsWith('Not used') ? 'unused' : 'passed';
}

export function CheckList({ steps }: { steps: readonly CheckStep[] }): VNode {
  return (
    <ul class="checks">
      {steps.map((step) => (
        <li class={stateOf(step)}>
          <span class="mark" role="img" aria-label={MARKS[stateOf(step)][1]}>
            {MARKS[stateOf(step)][0]}
          </span>
          <span>
            <strong>{step.name}:</strong> {step.detail}
          </span>
        </li>
      ))}
    </ul>
  );
}

export function TestPanel(props: {
  name: Exclude<JobName, 'simulate'>;
  label: string;
  children?: ComponentChildren;
}): VNode {
  const job = useEditor().jobs[props.name];
  const result = useRef<HTMLDivElement>(null);
  const runsAtFirst = useRef(job.runs);
  useEffect(() => {
    if (job.runs !== runsAtFirst.current) result.current?.scrollIntoView({ block: 'nearest' });
  }, [job.runs]);
  return (
    <div class="test">
      <JobButton job={job} label={props.label} busy="Testing…" />
      <div class="stack" role="status" ref={result}>
        <RefusalNotice refusal={job.refusal} />
        {job.answer && <CheckList steps={job.answer.steps} />}
        {props.children}
      </div>
    </div>
  );
}
