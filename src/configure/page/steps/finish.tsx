import type { VNode } from 'preact';
import { clusterSteps, referencesIn, serverSteps } from '../../closing-steps.js';
import type { Issue } from '../../protocol.js';
import { type Editor, useEditor } from '../editor.js';
import { Command } from '../form/copy-button.js';
import { Card } from '../form/frame.js';
import { IssueList } from '../shell/issue-list.js';
import { ModeTiles } from './running.js';

/** What is valid, but would not work where this sync is to run. */
function misfits(editor: Editor): Issue[] {
  const { inCluster } = editor;
  const references = referencesIn(editor.value('spec'))
    .filter(({ place }) => place === 'env' || (inCluster && place === 'file'))
    .map(({ path }) => ({
      path,
      message: inCluster
        ? 'Keep it in a Secret or a ConfigMap.'
        : "systemd does not see your shell's variables. Keep it in a file.",
    }));
  const elsewhere = inCluster
    ? ['spec.source.ldif.path', 'spec.target.files.path', 'spec.history.path']
    : ['spec.target.files.claimName', 'spec.history.claimName'].filter(
        (path) => !editor.has(path.replace('claimName', 'path')),
      );
  const message = inCluster ? 'A cluster cannot use a path on this machine.' : 'It works only in a cluster.';
  const needsClaim =
    inCluster &&
    editor.has('spec.target.scim') &&
    Boolean(editor.value('spec.removal.graceDays')) &&
    (editor.value('spec.removal.action') ?? 'Delete') === 'Delete' &&
    !editor.has('spec.history.claimName');
  const claim = {
    path: 'spec.history.claimName',
    message: 'On SCIM, the grace period needs a volume claim.',
  };
  return [
    ...references,
    ...elsewhere.filter((path) => editor.has(path)).map((path) => ({ path, message })),
    ...(needsClaim ? [claim] : []),
  ];
}

export function FinishStep(): VNode {
  const editor = useEditor();
  const { manifest } = editor.source;
  const { machine } = editor.setup;
  const issues = [...(editor.findings?.issues ?? []), ...misfits(editor)];
  const steps = editor.inCluster
    ? clusterSteps(manifest, machine)
    : serverSteps(manifest, machine, editor.nameInFile);
  return (
    <>
      {issues.length > 0 && (
        <div class="notice bad">
          <p>Complete or correct these first:</p>
          <IssueList issues={issues} />
        </div>
      )}
      {editor.inCluster && <ModeTiles />}
      {!editor.isSaved && <p class="notice">Press Save first: these commands read the file.</p>}
      {steps
        .filter(({ commands }) => commands.length > 0)
        .map(({ title, help, commands }, index) => (
          <Card title={`${index + 1}. ${title}`} intro={help}>
            {commands.map((text) => (
              <Command text={text} />
            ))}
          </Card>
        ))}
    </>
  );
}
