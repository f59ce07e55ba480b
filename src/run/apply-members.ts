import type { Change } from '../model/change.js';
import type { MemberWrite } from '../plan/step.js';
import type { Member, Target } from '../targets/target.js';
import { isFatal, type Results } from './results.js';
import type { Writer } from './write.js';

/** After this many refused members in a row, the fault is taken to be the group's. */
const REFUSALS_PER_GROUP = 5;

interface Item {
  readonly member: Member;
  readonly change: Change;
}

export interface MemberTools {
  readonly target: Target;
  readonly writer: Writer;
  readonly results: Results;
  readonly memberChunk: number;
}

/** Changes one group's members in chunks. A refused chunk is halved until the member at fault is alone. */
export async function applyMembers(
  write: MemberWrite,
  changes: readonly Change[],
  tools: MemberTools,
): Promise<void> {
  const { target, writer, results, memberChunk } = tools;
  const groupId = writer.realId(write.group.id);
  let refusals = 0;

  async function send(items: Item[]): Promise<void> {
    const itemChanges = items.map(({ change }) => change);
    if (groupId === undefined || refusals >= REFUSALS_PER_GROUP || !results.mayWrite())
      return results.notTried(itemChanges);
    const membersTo = (kind: Change['kind']): Member[] =>
      items.filter(({ change }) => change.kind === kind).map(({ member }) => member);
    try {
      await target.changeMembers(groupId, membersTo('addMember'), membersTo('removeMember'));
      refusals = 0;
      results.made(itemChanges);
    } catch (error) {
      if (items.length > 1 && !isFatal(error)) {
        await send(items.slice(0, items.length >> 1));
        return send(items.slice(items.length >> 1));
      }
      refusals++;
      const address = items[0]?.member.address;
      results.failed(
        itemChanges,
        { text: `change the membership of ${address} in ${write.group.name}`, address },
        error,
      );
    }
  }

  const items: Item[] = [];
  changes.forEach((change, index) => {
    const member = write.members[index];
    const id = member && writer.realId(member.id);
    if (member && id !== undefined) items.push({ member: { id, address: member.address }, change });
    else results.notTried([change]);
  });
  for (let start = 0; start < items.length; start += memberChunk)
    await send(items.slice(start, start + memberChunk));
}
