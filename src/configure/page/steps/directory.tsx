import type { VNode } from 'preact';
import { valueAt } from '../../paths.js';
import { useEditor } from '../editor.js';
import { VariantChoice, variantOf } from '../form/choice.js';
import { Field, MoreSettings } from '../form/field.js';
import { Card, Messages, Row } from '../form/frame.js';
import { SelectField, TextField } from '../form/inputs.js';
import { TestPanel } from '../form/test-panel.js';
import { textOf } from '../schema.js';

const SOURCE = 'spec.source';
const ATTRIBUTES = 'spec.users.attributes';
const KINDS = { ldap: {}, ldif: {} };
const SERVER_TYPES: Record<string, string> = { ActiveDirectory: 'Active Directory', Domino: 'HCL Domino' };

function LdapFields(): VNode {
  const path = `${SOURCE}.ldap`;
  return (
    <>
      <Field
        path={`${path}.urls`}
        label="Server URLs"
        placeholder="ldaps://dc1.example.com"
        help="One on each line, tried in order."
      />
      <Field path={`${path}.startTLS`} label="Use StartTLS" />
      <Field path={`${path}.bindDN`} label="Bind DN" placeholder="cn=sync,dc=example,dc=com" />
      <Field path={`${path}.password`} help={false} />
      <MoreSettings path={path} except={['urls', 'startTLS', 'bindDN', 'password']} />
    </>
  );
}

function LdifFields(): VNode {
  const path = `${SOURCE}.ldif`;
  return (
    <>
      <Field path={`${path}.path`} label="LDIF file" placeholder="people.ldif" />
      <MoreSettings path={path} except={['path']} label="In a cluster" />
    </>
  );
}

function Suggestions(): VNode | null {
  const editor = useEditor();
  const discovery = editor.jobs['test/directory'].answer?.discovery;
  const [baseDN] = discovery?.baseDNs ?? [];
  if (!discovery || baseDN === undefined) return null;
  const { serverType } = discovery;
  const isInUse = editor.value(`${SOURCE}.serverType`) === serverType && editor.has(`${SOURCE}.baseDN`);
  const use = (): void => {
    editor.set(`${SOURCE}.serverType`, serverType);
    if (!editor.has(`${SOURCE}.baseDN`)) editor.set(`${SOURCE}.baseDN`, baseDN);
    document.getElementById(`${SOURCE}.baseDN`)?.focus();
  };
  return (
    <div class="notice suggestion">
      <p>
        Suggested server type: <strong>{SERVER_TYPES[serverType] ?? serverType}</strong>. Suggested base DN:{' '}
        <code>{baseDN}</code>
      </p>
      {!isInUse && (
        <button type="button" onClick={use}>
          {editor.has(`${SOURCE}.baseDN`) ? 'Use this server type' : 'Use these'}
        </button>
      )}
    </div>
  );
}

function ServerTypeField(): VNode {
  return <SelectField path={`${SOURCE}.serverType`} names={SERVER_TYPES} />;
}

export function DirectoryStep(): VNode {
  const editor = useEditor();
  const kind = variantOf(editor, SOURCE, KINDS);
  return (
    <>
      <Card title="Connection" path={SOURCE}>
        <VariantChoice
          path={SOURCE}
          legend="Read from"
          variants={KINDS}
          options={[
            { value: 'ldap', label: 'LDAP server', detail: 'Active Directory, OpenLDAP, Domino' },
            { value: 'ldif', label: 'LDIF export', detail: 'A file, with no server' },
          ]}
        />
        {kind === 'ldap' && <LdapFields />}
        {kind === 'ldif' && <LdifFields />}
        {kind && <Messages path={`${SOURCE}.${kind}`} />}
        <TestPanel name="test/directory" label="Test Connection">
          <Suggestions />
        </TestPanel>
      </Card>
      <Card title="What it holds" intro="Test Connection suggests both.">
        <div class="row wide-first">
          <TextField
            path={`${SOURCE}.baseDN`}
            label="Base DN"
            placeholder="dc=example,dc=com"
            suggestions={editor.jobs['test/directory'].answer?.discovery?.baseDNs}
          />
          <ServerTypeField />
        </div>
        <MoreSettings path={SOURCE} except={[...Object.keys(KINDS), 'baseDN', 'serverType']} />
      </Card>
    </>
  );
}

export function AttributesStep(): VNode {
  const editor = useEditor();
  const serverType = textOf(
    editor.value(`${SOURCE}.serverType`) ?? editor.schema(`${SOURCE}.serverType`).default,
  );
  const dominoFields = serverType === 'Domino' ? ['dominoAliases', 'dominoSpace'] : [];
  const attribute = (name: string, label: string, help: string | false): VNode => {
    const fallback = [valueAt(editor.setup.defaultAttributes[serverType], name)]
      .flat()
      .map(textOf)
      .join('\n');
    return (
      <Field path={`${ATTRIBUTES}.${name}`} label={label} help={help} placeholder={fallback || 'None'} />
    );
  };
  return (
    <Card title="Users" path={ATTRIBUTES}>
      <ServerTypeField />
      <Row>
        {attribute('address', 'Primary address', 'The account is named by it.')}
        {attribute('aliases', 'Aliases', 'One attribute on each line.')}
      </Row>
      <Row>
        {attribute('givenName', 'Given name', false)}
        {attribute('familyName', 'Family name', false)}
      </Row>
      {attribute('key', 'Stable key', 'It never changes, so a new address is a rename and not a new person.')}
      {dominoFields.length > 0 && (
        <Row>
          {attribute('dominoAliases', 'Domino aliases', "Bare names, put in the primary address's domain.")}
          <Field path={`${ATTRIBUTES}.dominoSpace`} label="A space becomes" help={false} />
        </Row>
      )}
      <MoreSettings
        path={ATTRIBUTES}
        label="More attributes"
        except={['address', 'aliases', 'givenName', 'familyName', 'key', ...dominoFields]}
      />
    </Card>
  );
}
