import type { VNode } from 'preact';
import type { Issue } from '../../protocol.js';
import { useEditor } from '../editor.js';
import { sentence } from '../form/frame.js';
import { showField } from './navigation.js';

/** Issues, each with a way to its field. */
export function IssueList({ issues }: { issues: readonly Issue[] }): VNode | null {
  const editor = useEditor();
  if (issues.length === 0) return null;
  return (
    <ul class="issues">
      {issues.map(({ path, message }) => (
        <li>
          <button type="button" class="link" onClick={() => showField(editor, path)}>
            {path.replace(/^spec\./, '')}
          </button>{' '}
          {sentence(message)}
        </li>
      ))}
    </ul>
  );
}
