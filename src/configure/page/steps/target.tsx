import type { VNode } from 'preact';
import { useEditor } from '../editor.js';
import { Choice, chooseVariant, VariantChoice, variantOf } from '../form/choice.js';
import { ConnectNotice, useCounts } from '../form/counts.js';
import { Field, MoreSettings } from '../form/field.js';
import { Card, Messages, Row } from '../form/frame.js';
import { TextField } from '../form/inputs.js';
import { TestPanel } from '../form/test-panel.js';
import { Exclusions } from './lists.js';

const TARGET = 'spec.target';
const KINDS = { scim: {}, google: {}, files: { path: './out' } };
const ORG_SCOPES = { subtree: '', names: [] };

function ScimFields(): VNode {
  const editor = useEditor();
  const path = `${TARGET}.scim`;
  const needsNoToken =
    (editor.has(`${path}.oauth`) || editor.has(`${path}.basic`)) && !editor.has(`${path}.token`);
  return (
    <>
      <div class="row wide-first">
        <Field path={`${path}.url`} label="SCIM URL" placeholder="https://scim.example.com/v2" />
        <Field path={`${path}.profile`} label="Service" help={false} />
      </div>
      {!needsNoToken && <Field path={`${path}.token`} />}
      <Field path={`${path}.oauth`} label="Sign in with OAuth instead" />
      <Field path={`${path}.basic`} label="Sign in with HTTP Basic instead" />
      <MoreSettings path={path} except={['url', 'profile', 'token', 'oauth', 'basic']} />
    </>
  );
}

function GoogleFields(): VNode {
  const path = `${TARGET}.google`;
  return (
    <>
      <Field path={`${path}.adminEmail`} label="Administrator" placeholder="admin@example.com" />
      <Field path={`${path}.serviceAccountKey`} />
      <Field path={`${path}.workloadIdentity`} label="Use workload identity instead" />
      <MoreSettings path={path} except={['adminEmail', 'serviceAccountKey', 'workloadIdentity']} />
    </>
  );
}

function FilesFields(): VNode {
  const path = `${TARGET}.files`;
  return (
    <>
      <Row>
        <Field path={`${path}.path`} label="Folder" />
        <Field path={`${path}.claimName`} label="Or a volume claim" />
      </Row>
      <MoreSettings path={path} except={['path', 'claimName']} />
    </>
  );
}

function Orgs(): VNode {
  const editor = useEditor();
  const path = `${TARGET}.orgs`;
  const scope = variantOf(editor, path, ORG_SCOPES);
  const choose = (chosen: string): void => {
    chooseVariant(editor, path, ORG_SCOPES, chosen);
    if (!chosen) editor.remove(path);
  };
  return (
    <Card title="Orgs" path={path}>
      <Choice
        name={path}
        legend="This sync is responsible for"
        value={scope}
        onChoose={choose}
        options={[
          { value: '', label: 'All orgs', detail: 'Every account' },
          { value: 'subtree', label: 'One subtree', detail: 'An org and those below' },
          { value: 'names', label: 'Named orgs', detail: 'Only those listed' },
        ]}
      />
      {scope === 'subtree' && (
        <TextField
          path={`${path}.subtree`}
          label="Top org"
          isChosen
          suggestions={editor.jobs['test/target'].answer?.orgs}
        />
      )}
      {scope === 'names' && <Field path={`${path}.names`} label="Org names" isChosen />}
      <Field path={`${TARGET}.createOrgs`} label="Create missing orgs" />
      <MoreSettings path={TARGET} except={[...Object.keys(KINDS), 'orgs', 'createOrgs', 'exclusions']} />
    </Card>
  );
}

export function TargetStep(): VNode {
  const kind = variantOf(useEditor(), TARGET, KINDS);
  return (
    <>
      <Card title="Connection" path={TARGET}>
        <VariantChoice
          path={TARGET}
          legend="Kind of target"
          variants={KINDS}
          options={[
            { value: 'scim', label: 'SCIM 2.0', detail: 'Keycloak, Slack, AWS' },
            { value: 'google', label: 'Google', detail: 'Workspace' },
            { value: 'files', label: 'Files', detail: 'Postfix tables' },
          ]}
        />
        {kind === 'scim' && <ScimFields />}
        {kind === 'google' && <GoogleFields />}
        {kind === 'files' && <FilesFields />}
        {kind && <Messages path={`${TARGET}.${kind}`} />}
        <TestPanel name="test/target" label="Test Connection" />
      </Card>
      <Orgs />
      <Card title="Network">
        <Field path="spec.proxy" label="Use an HTTP proxy" />
      </Card>
    </>
  );
}

export function TargetExclusionsStep(): VNode {
  const counts = useCounts('target');
  return (
    <>
      <ConnectNotice counts={counts} />
      <Exclusions path={`${TARGET}.exclusions`} counts={counts} empty="No account is protected." />
    </>
  );
}
