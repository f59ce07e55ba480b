import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { valueAt } from '../../paths.js';
import { useEditor } from '../editor.js';
import { VariantChoice, variantOf } from '../form/choice.js';
import { Field, MoreSettings } from '../form/field.js';
import { Card, Messages, Row } from '../form/frame.js';
import { SelectField, TextField } from '../form/inputs.js';
import { TestPanel } from '../form/test-panel.js';
import { ConnectNotice } from '../form/counts.js';
import { ItemList } from '../form/item-list.js';
import { useLive } from '../live.js';
import { textOf } from '../schema.js';
import { Found, missingIn, SampleCard } from './sample.js';

const SOURCE = 'spec.source';
const ATTRIBUTES = 'spec.users.attributes';
const KINDS = { ldap: {}, ldif: {} };
const SERVER_TYPES: Record<string, string> = {
  ActiveDirectory: 'Active Directory',
  '389DS': '389 DS or FreeIPA',
  Domino: 'HCL Domino',
};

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
      <Field path={`${path}.ca`} label="CA certificate" />
      <MoreSettings path={path} except={['urls', 'startTLS', 'bindDN', 'password', 'ca']} />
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

/** Fills in what the test found, where nothing is chosen yet. A choice that differs is only questioned. */
function Suggestions(): VNode | null {
  const editor = useEditor();
  const discovery = editor.jobs['test/directory'].answer?.discovery;
  const [typePath, basePath] = [`${SOURCE}.serverType`, `${SOURCE}.baseDN`];
  // The test's verdict was on the type as it stood.
  const chooseType = (type: string): void => {
    editor.set(typePath, type);
    void editor.jobs['test/directory'].start();
  };
  useEffect(() => {
    // On a saved manifest, another type could change the key of every account.
    if (!discovery || editor.has(basePath) || editor.has('spec.users.rules[0]')) return;
    if (discovery.baseDNs[0]) editor.set(basePath, discovery.baseDNs[0]);
    if (!editor.has(typePath)) chooseType(discovery.serverType);
  }, [discovery]);
  if (!discovery || discovery.serverType === 'Other') return null;
  const { serverType } = discovery;
  return (
    <div class="notice suggestion">
      <p>
        This directory is <strong>{SERVER_TYPES[serverType] ?? serverType}</strong>.
      </p>
      {editor.value(typePath) !== serverType && (
        <button type="button" onClick={() => chooseType(serverType)}>
          Use this server type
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
      <Card title="What it holds" intro="Test Connection fills in both.">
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
  const live = useLive(
    'sample',
    JSON.stringify([editor.value('spec'), editor.jobs['test/directory'].runs, editor.sampleIndex]),
  );
  const sample = live.answer;
  useEffect(() => sample && editor.setDoubts(missingIn(sample)), [sample]);
  const suggestions = sample?.attributes.filter(({ found }) => found > 0).map(({ name }) => name);
  const dominoFields = serverType === 'Domino' ? ['dominoAliases', 'dominoSpace'] : [];
  const attribute = (name: string, label: string, help: string | false): VNode => {
    const fallback = [valueAt(editor.setup.defaultAttributes[serverType], name)]
      .flat()
      .map(textOf)
      .join('\n');
    const props = { path: `${ATTRIBUTES}.${name}`, label, help, placeholder: fallback || 'None' };
    return (
      <div>
        {editor.schema(props.path).items ? (
          <Field {...props} />
        ) : (
          <TextField {...props} suggestions={suggestions} />
        )}
        <Found path={props.path} sample={sample} />
      </div>
    );
  };
  const showNext = (): void => {
    editor.sampleIndex = (editor.sampleIndex + 1) % Math.max(1, sample?.entries ?? 1);
    editor.onChange();
  };
  return (
    <>
      <ConnectNotice counts={{ ...live, side: 'directory' }} />
      <Card title="Users" path={ATTRIBUTES}>
        <Row>
          {attribute('address', 'Primary address', 'The account is named by it.')}
          {attribute('aliases', 'Aliases', 'One attribute on each line.')}
        </Row>
        <Row>
          {attribute('givenName', 'Given name', false)}
          {attribute('familyName', 'Family name', false)}
        </Row>
        {attribute(
          'key',
          'Stable key',
          'It never changes, so a new address is a rename and not a new person.',
        )}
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
        <Field path="spec.domains" label="Rewrite or limit domains" />
      </Card>
      <SampleCard sample={sample} onNext={showNext} />
      <ItemList
        path="spec.users.mappings"
        noun="Mapping"
        newItem={{}}
        empty="Optional: a mapping fills any other field of the target."
        fields={(path) => (
          <>
            <Row>
              <TextField path={`${path}.to`} label="Field on the target" />
              <TextField path={`${path}.from`} label="Value" suggestions={suggestions} />
            </Row>
            <Found path={`${path}.from`} sample={sample} />
            <MoreSettings path={path} except={['to', 'from']} />
          </>
        )}
      />
    </>
  );
}
