import type { VNode } from 'preact';
import { type Editor, useEditor } from '../editor.js';
import { chooseVariant, variantOf } from '../form/choice.js';
import { ConnectNotice, useCounts } from '../form/counts.js';
import { Field, MoreSettings, OtherFields } from '../form/field.js';
import { Card, Row } from '../form/frame.js';
import { TextField } from '../form/inputs.js';
import { ItemList } from '../form/item-list.js';
import { Exclusions, SEARCH_FIELDS, SearchFields } from './lists.js';

const ORG_SOURCES = { org: '', orgAttribute: 'department', orgFromDN: true };

const STARTING_FILTERS: Record<string, { user: string; group: string }> = {
  ActiveDirectory: {
    user: '(&(objectCategory=person)(objectClass=user)(mail=*))',
    group: '(objectClass=group)',
  },
  Domino: { user: '(objectClass=dominoPerson)', group: '(objectClass=dominoGroup)' },
};

function startingFilters(editor: Editor): { user: string; group: string } {
  const usual = { user: '(objectClass=inetOrgPerson)', group: '(objectClass=groupOfNames)' };
  return STARTING_FILTERS[String(editor.value('spec.source.serverType'))] ?? usual;
}

function UserRule({ path }: { path: string }): VNode {
  const editor = useEditor();
  const orgSource = variantOf(editor, path, ORG_SOURCES);
  return (
    <>
      <SearchFields path={path} />
      <Row>
        <div class="field">
          <label for={`${path}:org`}>Org on the target</label>
          <select
            id={`${path}:org`}
            value={orgSource}
            onChange={({ currentTarget }) => chooseVariant(editor, path, ORG_SOURCES, currentTarget.value)}
          >
            <option value="">Not managed</option>
            <option value="org">A fixed org</option>
            <option value="orgAttribute">From an attribute</option>
            <option value="orgFromDN">From the entry's DN</option>
          </select>
        </div>
        {orgSource === 'org' && (
          <TextField
            path={`${path}.org`}
            label="Org name"
            isChosen
            help={false}
            placeholder="Staff/Sales"
            suggestions={editor.jobs['test/target'].answer?.orgs}
          />
        )}
        {orgSource === 'orgAttribute' && <Field path={`${path}.orgAttribute`} help={false} isChosen />}
      </Row>
      <MoreSettings path={path} except={[...SEARCH_FIELDS, ...Object.keys(ORG_SOURCES)]} />
    </>
  );
}

export function RulesStep(): VNode {
  const counts = useCounts('directory');
  return (
    <>
      <ConnectNotice counts={counts} />
      <ItemList
        path="spec.users.rules"
        noun="Rule"
        newItem={{ filter: startingFilters(useEditor()).user }}
        empty="No rules yet. A sync needs at least one, to find its users."
        counts={counts}
        fields={(path) => <UserRule path={path} />}
      />
      <Card title="Special cases" path="spec.users">
        <Field path="spec.users.onDisabled" label="When an entry is disabled" />
        <MoreSettings
          path="spec.users"
          except={['attributes', 'mappings', 'rules', 'exclusions', 'onDisabled']}
        />
      </Card>
    </>
  );
}

export function UserExclusionsStep(): VNode {
  const counts = useCounts('directory');
  return (
    <>
      <ConnectNotice counts={counts} />
      <Exclusions
        path="spec.users.exclusions"
        counts={counts}
        empty="No exclusions, so every user that a rule finds is synced."
      />
    </>
  );
}

export function MailingListsStep(): VNode {
  const counts = useCounts('directory');
  return (
    <>
      <ConnectNotice counts={counts} />
      <ItemList
        path="spec.mailingLists.rules"
        noun="Rule"
        newItem={{ filter: startingFilters(useEditor()).group }}
        empty="No rules, so mailing lists are not synced."
        counts={counts}
        fields={(path) => (
          <>
            <Row>
              <Field path={`${path}.owner`} placeholder="lists@example.com" />
              <Field path={`${path}.ownerOrg`} />
            </Row>
            <SearchFields path={path} />
            <MoreSettings path={path} except={[...SEARCH_FIELDS, 'owner', 'ownerOrg']} />
          </>
        )}
      />
      <Exclusions
        path="spec.mailingLists.exclusions"
        counts={counts}
        empty="No exclusions, so no list is left out."
      />
      <MoreSettings path="spec.mailingLists" except={['rules', 'exclusions']} />
    </>
  );
}

export function GroupsStep(): VNode {
  const counts = useCounts('directory');
  return (
    <>
      <ConnectNotice counts={counts} />
      <ItemList
        path="spec.groups.rules"
        noun="Rule"
        newItem={{ filter: startingFilters(useEditor()).group }}
        empty="No rules, so groups are not managed."
        counts={counts}
        fields={(path) => (
          <>
            <SearchFields path={path} />
            <MoreSettings path={path} except={SEARCH_FIELDS} />
          </>
        )}
      />
      <Exclusions
        path="spec.groups.exclusions"
        counts={counts}
        empty="No exclusions, so no group or member is left out."
      />
      <OtherFields path="spec.groups" except={['rules', 'exclusions']} />
    </>
  );
}
