import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { countOf } from '../../../common/text.js';
import { toRefused } from '../api.js';
import { type Editor, useEditor } from '../editor.js';
import { ManifestText } from '../yaml/manifest-text.js';

function saveState(editor: Editor): string {
  if (!editor.isSaved) return editor.file.text === undefined ? 'Not saved yet' : 'Unsaved changes';
  const issueCount = editor.findings?.issues.length ?? 0;
  return issueCount === 0 ? 'Saved' : `Saved, with ${countOf(issueCount, 'error')}`;
}

function SyncPicker(): VNode | null {
  const editor = useEditor();
  const { names, index, text } = editor.source;
  if (names.length < 2) return null;
  return (
    <select
      aria-label="Sync to edit"
      value={index}
      onChange={({ currentTarget }) => editor.setSource(new ManifestText(text, Number(currentTarget.value)))}
    >
      {names.map((name, position) => (
        <option value={position}>{name}</option>
      ))}
    </select>
  );
}

export function TopBar(): VNode {
  const editor = useEditor();
  const [error, setError] = useState<string>();
  // Each save names the version that the one before it left.
  const saving = useRef(Promise.resolve());
  const save = (): void => {
    saving.current = saving.current
      .then(() => editor.save())
      .then(
        () => setError(undefined),
        (failure: unknown) => setError(toRefused(failure).message),
      );
  };
  useEffect(() => {
    addEventListener('keydown', (event) => {
      if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      save();
    });
  }, []);
  return (
    <header>
      <div class="bar">
        <p class="brand">
          <strong>dirsync</strong> Configuration Manager
        </p>
        <code class="file">{editor.file.path}</code>
        <SyncPicker />
        <span class="help" role="status">
          {saveState(editor)}
        </span>
        <button type="button" class="primary" aria-keyshortcuts="Control+S Meta+S" onClick={save}>
          Save
        </button>
      </div>
      {error && (
        <p class="notice bad" role="alert">
          {error}
        </p>
      )}
    </header>
  );
}
