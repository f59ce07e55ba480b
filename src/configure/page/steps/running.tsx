import type { VNode } from 'preact';
import { useEditor } from '../editor.js';
import { Choice } from '../form/choice.js';
import { Field, Group, MoreSettings, OtherFields } from '../form/field.js';
import { Card, Messages, Row } from '../form/frame.js';
import { SelectField, TextField } from '../form/inputs.js';
import { TestPanel } from '../form/test-panel.js';
import { LIMIT_LABELS } from '../plan/charts.js';
import { textOf } from '../schema.js';

const NOTIFICATIONS = 'spec.notifications';
const REMOVAL = 'spec.removal';
const WHEN = { Always: 'After every run', OnChanges: 'On changes or trouble', OnTrouble: 'On trouble only' };
const SCHEDULES = ['*/15 * * * *', '0 * * * *', '0 */4 * * *', '0 6 * * *'];
const OTHER_LIMITS = ['aliasLimit', 'groupLimit', 'memberLimit', 'changeLimit', 'clearLimit'] as const;

// The parts of the spec that other steps, or this one, lay out.
const PLACED = [
  ...['source', 'users', 'mailingLists', 'groups', 'target', 'proxy', 'removal', 'notifications', 'logging'],
  ...['schedule', 'timeZone', 'mode', 'suspend', 'history', 'watch', 'domains'],
];

function Email(): VNode {
  const path = `${NOTIFICATIONS}.email`;
  const smtp = `${path}.smtp`;
  return (
    <Group path={path} label="Send email">
      <Row>
        <Field path={`${path}.from`} placeholder="dirsync@example.com" />
        <Field path={`${path}.to`} help="One address on each line." placeholder="it@example.com" />
      </Row>
      <SelectField path={`${path}.when`} names={WHEN} help={false} />
      <div class="row wide-first">
        <Field path={`${smtp}.host`} label="Mail server" placeholder="mail.example.com" help={false} />
        <Field path={`${smtp}.port`} help={false} />
      </div>
      <Messages path={smtp} />
      <MoreSettings path={smtp} except={['host', 'port']} label="Sign-in and TLS" />
      <MoreSettings path={path} except={['from', 'to', 'when', 'smtp']} />
    </Group>
  );
}

function Webhook(): VNode {
  const path = `${NOTIFICATIONS}.webhook`;
  return (
    <Group path={path} label="Post to a webhook">
      <Field path={`${path}.url`} label="Webhook URL" />
      <SelectField path={`${path}.when`} names={WHEN} help={false} />
      <MoreSettings path={path} except={['url', 'when']} />
    </Group>
  );
}

export function NotificationsStep(): VNode {
  return (
    <>
      <Card title="The result of a run">
        <Email />
        <Webhook />
        <TestPanel name="test/notifications" label="Test Notification" />
      </Card>
      <Card title="New users" path={NOTIFICATIONS}>
        <Field path={`${NOTIFICATIONS}.welcome`} label="Send a welcome message" />
        <MoreSettings path={NOTIFICATIONS} except={['email', 'webhook', 'welcome']} />
      </Card>
    </>
  );
}

/** An enum as tiles, each with what it means. */
function Tiles({
  path,
  legend,
  details,
}: {
  path: string;
  legend: string;
  details: Record<string, string>;
}): VNode {
  const editor = useEditor();
  const schema = editor.schema(path);
  return (
    <div id={path}>
      <Choice
        name={path}
        legend={legend}
        value={textOf(editor.value(path) ?? schema.default)}
        onChoose={(value) => editor.set(path, value)}
        options={(schema.enum ?? []).map((value) => ({ value, label: value, detail: details[value] }))}
      />
      <Messages path={path} />
    </div>
  );
}

export function LimitsStep(): VNode {
  return (
    <>
      <Card title="Removing accounts" path={REMOVAL}>
        <Tiles
          path={`${REMOVAL}.action`}
          legend="When an account is no longer wanted"
          details={{
            Delete: 'Remove the account',
            Suspend: 'Lock it, keep its data',
            Keep: 'Leave it as it is',
          }}
        />
        <SelectField
          path={`${REMOVAL}.accounts`}
          label="Accounts that may be removed"
          help={false}
          names={{
            All: 'Any account that the directory does not have',
            Synced: 'Only those that dirsync made or adopted',
          }}
        />
        <Field path={`${REMOVAL}.graceDays`} label="Grace period, in days" placeholder="None" />
        <Field path={`${REMOVAL}.limit`} label="Removal limit" />
      </Card>
      <Card title="Other limits" intro="A count or a percentage. An empty one trips above both 10 and 25%.">
        <div class="row pairs">
          {OTHER_LIMITS.map((name) => (
            <Field
              path={`${REMOVAL}.${name}`}
              label={LIMIT_LABELS[name]}
              placeholder="10 and 25%"
              help={false}
            />
          ))}
        </div>
        <MoreSettings path={REMOVAL} except={['action', 'accounts', 'graceDays', 'limit', ...OTHER_LIMITS]} />
      </Card>
    </>
  );
}

export function ModeTiles(): VNode {
  return (
    <Tiles
      path="spec.mode"
      legend="Mode"
      details={{ Simulate: 'Runs only report', Apply: 'Runs write to the target' }}
    />
  );
}

export function ScheduleStep(): VNode {
  const { inCluster } = useEditor();
  const history = inCluster ? 'claimName' : 'path';
  return (
    <>
      <Card
        title="Schedule"
        path="spec"
        intro={inCluster ? undefined : 'The last step sets up a timer that runs it every hour.'}
      >
        {inCluster && (
          <Row>
            <TextField path="spec.schedule" label="Cron schedule" suggestions={SCHEDULES} />
            <TextField
              path="spec.timeZone"
              placeholder="UTC"
              suggestions={Intl.supportedValuesOf('timeZone')}
            />
          </Row>
        )}
        <Field
          path="spec.watch"
          label="Watch the directory"
          help="Changes reach the target within seconds."
        />
        {inCluster && <Field path="spec.suspend" label="Pause" />}
        {inCluster && <MoreSettings path="spec" except={PLACED} />}
      </Card>
      <Card title="History" path="spec.history" intro="The record of every change, for history and undo.">
        <Field path={`spec.history.${history}`} label={inCluster ? 'Volume claim' : 'History folder'} />
        <MoreSettings path="spec.history" except={[history]} />
      </Card>
      <Card title="Logs" path="spec.logging">
        <Row>
          <Field path="spec.logging.level" help="DEBUG shows each search as an ldapsearch command." />
          <Field path="spec.logging.format" help={false} />
        </Row>
        <OtherFields path="spec.logging" except={['level', 'format']} />
      </Card>
    </>
  );
}
