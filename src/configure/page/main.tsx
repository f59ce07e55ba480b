import { render } from 'preact';
import { call, toRefused } from './api.js';
import { Editor, EditorContext } from './editor.js';
import { App } from './shell/app.js';

try {
  const editor = new Editor(await call('open', {}));
  editor.onChange = () =>
    render(
      <EditorContext.Provider value={editor}>
        <App />
      </EditorContext.Provider>,
      document.body,
    );
  addEventListener('beforeunload', (event) => {
    if (editor.hasUnsavedWork) event.preventDefault();
  });
  editor.onChange();
} catch (error) {
  render(
    <main class="failure">
      <h1>The manifest cannot be opened</h1>
      <p class="notice bad">{toRefused(error).message}</p>
      <p>The file has not been changed. Correct it in an editor, then load this page again.</p>
    </main>,
    document.body,
  );
}
