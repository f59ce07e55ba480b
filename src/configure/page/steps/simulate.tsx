import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { countOf, formatNumber, shellWord } from '../../../common/text.js';
import type { ChangeKind } from '../../../model/change.js';
import type { Report } from '../../../model/report.js';
import { removalsFirst, sectionsOf } from '../../../report/changes.js';
import { problemGroupsOf, type ProblemGroup } from '../../../report/summary.js';
import { syncWords } from '../../closing-steps.js';
import { useEditor } from '../editor.js';
import { Command } from '../form/copy-button.js';
import { JobButton, RefusalNotice } from '../form/test-panel.js';
import { ChangeTable } from '../plan/change-table.js';
import { CountChart, LimitGauges } from '../plan/charts.js';
import { usePaging } from '../form/paging.js';

function Outcome({ report }: { report: Report }): VNode {
  const { totals, error, changes } = report;
  if (!totals) {
    return (
      <div class="notice bad">
        <strong>The simulation failed</strong>
        <p>{error?.message}</p>
      </div>
    );
  }
  const isBlocked = report.outcome === 'Blocked';
  const planned = changes.length === 0 ? 'Nothing to change' : `${countOf(changes.length, 'change')} planned`;
  return (
    <div class={isBlocked ? 'notice bad' : 'notice fine'}>
      <p>
        <strong>{isBlocked ? `${planned}, but a limit would block the run.` : `${planned}.`}</strong> The
        directory has {countOf(totals.directoryUsers, 'user')}
        {totals.held > 0 && `; ${formatNumber(totals.held)} held back`}
        {totals.stillActive > 0 && `; ${formatNumber(totals.stillActive)} still active`}
        {totals.inGrace > 0 && `; ${countOf(totals.inGrace, 'account')} would await deletion`}.
      </p>
      {report.limits.map(({ exceeded, message }) => exceeded && <p>{message}</p>)}
      {report.approval !== undefined && <Approval digest={report.approval} />}
    </div>
  );
}

function Problems({ title, problems }: ProblemGroup): VNode {
  const { rows, controls } = usePaging(problems, 5, 'problems');
  return (
    <section class="card">
      <div class="heading">
        <h2>{title}</h2>
        {controls}
      </div>
      <ul class="problems">
        {rows.map(({ code, message }) => (
          <li>
            <span class="badge caution">{code}</span> {message}
          </li>
        ))}
      </ul>
    </section>
  );
}

function Plan({ report }: { report: Report }): VNode {
  const [kind, setKind] = useState<ChangeKind>();
  const changes = useMemo(
    () => removalsFirst(sectionsOf(report.changes)).flatMap((section) => section.changes),
    [report],
  );
  const hasChanges = changes.length > 0;
  return (
    <>
      {hasChanges && (
        <div class="row">
          <CountChart counts={report.counts} chosen={kind} onChoose={setKind} />
          <LimitGauges limits={report.limits} />
        </div>
      )}
      {problemGroupsOf(report)
        .reverse()
        .map((group) => (
          <Problems {...group} />
        ))}
      {hasChanges && <ChangeTable changes={changes} kind={kind} />}
    </>
  );
}

function Approval({ digest }: { digest: string }): VNode {
  const { source, setup, inCluster, nameInFile } = useEditor();
  const words = [...syncWords(source.manifest, setup.machine, nameInFile), '--apply', '--approve', digest];
  return (
    <>
      <p>
        Protect each account below that must stay, and simulate again. If the plan is right, save, store the
        secrets as the last step shows, and approve exactly this set:
      </p>
      {inCluster ? (
        <p>
          After the operator's run is blocked, <code>kubectl dirsync approve</code> does so. The digest is{' '}
          <code>{digest}</code>.
        </p>
      ) : (
        <Command text={words.map(shellWord).join(' ')} />
      )}
    </>
  );
}

export function SimulateStep(): VNode {
  const job = useEditor().jobs.simulate;
  const report = job.answer;
  return (
    <>
      <JobButton job={job} label="Simulate" busy="Reading both sides…" />
      <div role="status">
        <RefusalNotice refusal={job.refusal} />
        {report && <Outcome report={report} />}
        {!report && !job.refusal && (
          <p class="empty">The plan appears here: who is added, changed and removed.</p>
        )}
      </div>
      {report?.totals && <Plan report={report} />}
    </>
  );
}
