import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import { countOf } from '../../../common/text.js';
import { useEditor } from '../editor.js';
import { useLive } from '../live.js';
import { ManifestPane } from './manifest-pane.js';
import { currentStep, STEP_IDS, type StepId, stepOf } from './navigation.js';
import { STEPS } from './steps.js';
import { TopBar } from './top-bar.js';

function StepList({ current }: { current: StepId }): VNode {
  const issueSteps = useEditor()
    .visibleIssues()
    .map(({ path }) => stepOf(path));
  return (
    <nav aria-label="Steps">
      <ol>
        {STEP_IDS.map((id, index) => {
          const { title, section } = STEPS[id];
          const issueCount = issueSteps.filter((step) => step === id).length;
          return (
            <li>
              {section && <span class="section">{section}</span>}
              <a href={`#${id}`} aria-current={id === current ? 'step' : undefined}>
                <span class={issueCount > 0 ? 'number alarm' : 'number'} aria-hidden="true">
                  {issueCount > 0 ? '!' : index + 1}
                </span>
                {title}
                {issueCount > 0 && <span class="unseen">, {countOf(issueCount, 'error')}</span>}
              </a>
            </li>
          );
        })}
      </ol>
    </nav>
  );
}

function StepPage({ id }: { id: StepId }): VNode {
  const editor = useEditor();
  const { title, intro, Body } = STEPS[id];
  const [previous, next] = [-1, 1].map((offset) => STEP_IDS[STEP_IDS.indexOf(id) + offset]);
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => {
    document.title = `${title} · dirsync`;
    heading.current?.focus();
  }, []);
  // A control's id is its field's path, with ":something" after it for the field's lesser controls.
  const follow = ({ target }: Event): void => {
    const [path] = target instanceof HTMLElement ? target.id.split(':') : [];
    if (path) editor.activate(path);
  };
  return (
    <main onFocusIn={follow}>
      <div class={`page stack ${id}`}>
        <div>
          <h1 tabIndex={-1} ref={heading}>
            {title}
          </h1>
          <p class="intro">{intro}</p>
        </div>
        <Body />
        <div class="pager">
          {previous && <a href={`#${previous}`}>← Back: {STEPS[previous].title}</a>}
          {next && (
            <a class="next" href={`#${next}`}>
              Next: {STEPS[next].title} →
            </a>
          )}
        </div>
      </div>
    </main>
  );
}

export function App(): VNode {
  const editor = useEditor();
  const step = currentStep();
  const check = useLive('check', JSON.stringify(editor.source.manifest));
  useEffect(() => check.answer && editor.setFindings(check.answer), [check.answer]);
  useLayoutEffect(() => {
    addEventListener('hashchange', () => {
      editor.activePath = undefined;
      editor.onChange();
    });
  }, []);
  return (
    <div class="app">
      <TopBar />
      <StepList current={step} />
      <StepPage key={`${editor.source.index} ${step}`} id={step} />
      <ManifestPane check={check} />
    </div>
  );
}
