import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { countOf } from '../../../common/text.js';
import { parseYaml } from '../../../config/yaml.js';
import { parentOf } from '../../paths.js';
import type { Findings } from '../../protocol.js';
import { toRefused } from '../api.js';
import { useEditor } from '../editor.js';
import { CopyButton } from '../form/copy-button.js';
import type { Live } from '../live.js';
import { ManifestText } from '../yaml/manifest-text.js';
import { IssueList } from './issue-list.js';
import { currentStep, STEP_PATHS } from './navigation.js';

// Colour only: a line that this misreads is still shown whole.
const LINE_PARTS = /^(\s*(?:- )?)([\w./-]+:(?=\s|$))?(.*?)((?:(?<=^|\s)#[^'"]*)?)$/s;

function coloured(line: string): ComponentChildren {
  const [, indent, key, value, comment] = LINE_PARTS.exec(line) ?? [];
  return [
    indent,
    key && <span class="key">{key}</span>,
    value,
    comment && <span class="comment">{comment}</span>,
  ];
}

/** The field's lines or, while it is not set, its parent's. The whole spec is never marked. */
function linesNear(source: ManifestText, path: string): ReturnType<ManifestText['linesOf']> {
  return path.includes('.') ? (source.linesOf(path) ?? linesNear(source, parentOf(path))) : undefined;
}

function Listing(): VNode {
  const { source, activePath, findings } = useEditor();
  const marked = linesNear(source, activePath ?? STEP_PATHS[currentStep()][0] ?? '');
  const listing = useRef<HTMLPreElement>(null);
  useEffect(() => {
    const lines = [...(listing.current?.querySelectorAll('.marked') ?? [])];
    for (const line of [lines.at(-1), lines[0]]) line?.scrollIntoView({ block: 'nearest' });
  }, [marked?.first, marked?.last, findings]);
  return (
    <pre ref={listing} tabIndex={0} role="region" aria-label="Manifest text">
      {source.text
        .trimEnd()
        .split(/\r?\n/)
        .map((line, index) => (
          <span class={marked && index >= marked.first && index <= marked.last ? 'line marked' : 'line'}>
            {coloured(line)}
            {'\n'}
          </span>
        ))}
    </pre>
  );
}

/** For what no field shows. The fields follow as long as the text is YAML. */
function TextEditor(): VNode {
  const editor = useEditor();
  const [broken, setBroken] = useState<{ text: string; error: string; over: ManifestText }>();
  const shown = broken?.over === editor.source ? broken : undefined;
  const read = (typed: string): void => {
    const { source } = editor;
    try {
      const text = source.text.includes('\r\n') ? typed.replaceAll('\n', '\r\n') : typed;
      parseYaml(text, 'Line'); // As the commands will read it.
      editor.setSource(new ManifestText(text, source.index));
    } catch (error) {
      setBroken({
        text: typed,
        error: toRefused(error).message.replace(/^Line:(?=\d)/, 'Line '),
        over: source,
      });
    }
  };
  return (
    <>
      <textarea
        aria-label="Manifest text"
        aria-invalid={shown !== undefined}
        spellcheck={false}
        value={shown?.text ?? editor.source.text.replaceAll('\r\n', '\n')}
        onInput={({ currentTarget }) => read(currentTarget.value)}
      />
      {shown && (
        <p class="notice bad" role="alert">
          {shown.error} Until this is corrected, the fields and Save use the last text that could be read.
        </p>
      )}
    </>
  );
}

function CheckSummary({ check }: { check: Live<Findings> }): VNode {
  const { warnings = [] } = check.answer ?? {};
  const issues = [...(check.answer?.issues ?? []), ...useEditor().doubts];
  if (check.error) return <p class="error">{check.error.message}</p>;
  if (!check.answer) return <p class="help">Checking…</p>;
  return (
    <>
      <p role="status" class={issues.length > 0 ? 'warning' : 'good'}>
        {issues.length > 0
          ? `${countOf(issues.length, 'thing')} to complete or correct`
          : '✓ The manifest is valid'}
        {warnings.length > 0 && `, with ${countOf(warnings.length, 'warning')}`}
      </p>
      <IssueList issues={[...issues, ...warnings]} />
    </>
  );
}

export function ManifestPane({ check }: { check: Live<Findings> }): VNode {
  const editor = useEditor();
  const [isEditing, setEditing] = useState(false);
  return (
    <aside aria-label="Manifest">
      <div class="heading">
        <h2>Manifest</h2>
        <div class="actions">
          <button type="button" class="quiet" onClick={() => setEditing(!isEditing)}>
            {isEditing ? 'Done' : 'Edit as text'}
          </button>
          <CopyButton text={editor.source.text} what="the manifest" />
        </div>
      </div>
      {isEditing ? <TextEditor /> : <Listing />}
      <div class="verdict" aria-busy={check.isBusy}>
        <CheckSummary check={check} />
      </div>
    </aside>
  );
}
