import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { countOf, formatNumber, shellWord } from '../../../common/text.js';
import type { ChangeKind } from '../../../model/change.js';
import type { Problem } from '../../../model/problem.js';
import type { Report } from '../../../model/report.js';
import { removalsFirst, sectionsOf } from '../../../report/changes.js';
import { useEditor } from '../editor.js';
import { Command } from '../form/copy-button.js';
import { Card } from '../form/frame.js';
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
        {totals.held > 0 && `; ${formatNumber(totals.held)} held back`}.
      </p>
      {report.limits.map(({ exceeded, message }) => exceeded && <p>{message}</p>)}
    </div>
  );
}

function Problems({ problems }: { problems: readonly Problem[] }): VNode {
  const { rows, controls } = usePaging(problems, 5, 'problems');
  return (
    <section class="card">
      <div class="heading">
        <h2>Held back</h2>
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
      {report.problems.length > 0 && <Problems problems={report.problems} />}
      {hasChanges && <ChangeTable changes={changes} kind={kind} />}
    </>
  );
}

function HowToApply(): VNode {
  const { file, source } = useEditor();
  const path = shellWord(file.path);
  const name = source.names.length > 1 ? ` --name ${shellWord(source.names[source.index] ?? '')}` : '';
  const secrets = /(secret|configMap)KeyRef/.test(JSON.stringify(source.manifest))
    ? ' --secrets-dir DIR'
    : '';
  return (
    <Card
      title="To apply it"
      intro="This page never applies a sync. Save the manifest, then run it from a shell:"
    >
      <Command text={`dirsync sync -c ${path}${name}${secrets} --apply`} />
      <p class="help">Or set the mode to Apply, and hand it to the operator:</p>
      <Command text={`kubectl apply -f ${path}`} />
    </Card>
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
      {report?.totals && <HowToApply />}
    </>
  );
}
