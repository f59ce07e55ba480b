import {
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  stringify,
  visit,
} from 'yaml';
import type { YAMLMap, YAMLSeq } from 'yaml';
import { isMapping } from '../../../config/raw.js';
import { type Segment, segmentsOf } from '../../paths.js';

type Collection = YAMLMap | YAMLSeq;

/** Changes a document by path. Nodes are reused wherever they can be, since the comments hang on them. */
export class NodeEditor {
  constructor(
    private readonly document: Document,
    private readonly root: Segment[],
  ) {}

  set(path: string, value: unknown): void {
    const { parent, key } = this.reach(path);
    const old: unknown = parent.get(key, true);
    if (isScalar(old) && typeof value !== 'object') {
      // Quotes that only a half-typed value needed, such as one that ended in a space, go with it.
      const neededQuotes =
        old.type === 'QUOTE_DOUBLE' && stringify(old.value, { compat: 'yaml-1.1' }).startsWith('"');
      if (typeof old.value !== typeof value || neededQuotes) old.type = undefined;
      old.value = value;
      old.source = undefined;
    } else if (isSeq(old) && Array.isArray(value)) {
      this.setItems(old, value);
    } else {
      this.inlineAnchorsIn(old);
      const node: Node = this.document.createNode(value);
      if (isNode(old)) node.comment = old.comment;
      parent.set(key, node);
    }
  }

  remove(path: string): void {
    const { parent, key } = this.reach(path);
    this.inlineAnchorsIn(parent.get(key, true));
    parent.delete(key);
  }

  /** Moves the list item at `path` to another index. */
  move(path: string, to: number): void {
    const { parent, key } = this.reach(path);
    if (!isSeq(parent) || typeof key !== 'number') return;
    // An alias may not come before its anchor.
    for (const index of [key, to]) this.inlineAnchorsIn(parent.items[index]);
    parent.items.splice(to, 0, ...parent.items.splice(key, 1));
  }

  private setItems(list: YAMLSeq, values: unknown[]): void {
    const unused = new Set(list.items);
    const kept = values.map((value) => {
      const same = [...unused].find((item) => isScalar(item) && item.value === value);
      unused.delete(same);
      return same;
    });
    const spare = [...unused];
    for (const item of spare) this.inlineAnchorsIn(item);
    list.items = values.map((value, index) => {
      if (kept[index]) return kept[index];
      const node: Node = this.document.createNode(value);
      const edited = spare.shift();
      if (isNode(edited))
        Object.assign(node, { comment: edited.comment, commentBefore: edited.commentBefore });
      return node;
    });
  }

  /** The collection that holds the field, made if it is missing. */
  private reach(path: string): { parent: Collection; key: Segment } {
    const [first = '', ...rest] = [...this.root, ...segmentsOf(path)];
    let parent = this.document.contents as Collection;
    let key = first;
    for (const next of rest) {
      this.inlineMerge(parent, key);
      parent = this.childCollection(parent, key, next);
      key = next;
    }
    this.inlineMerge(parent, key);
    if (parent.items.length === 0) parent.flow = false;
    return { parent, key };
  }

  private childCollection(parent: Collection, key: Segment, next: Segment): Collection {
    const child: unknown = parent.get(key, true);
    const isList = typeof next === 'number';
    const found = isAlias(child) ? this.copyOf(child) : child;
    const fits = isCollection(found) && isSeq(found) === isList;
    const collection = fits ? found : this.document.createNode(isList ? [] : {});
    if (collection !== child) parent.set(key, collection);
    return collection;
  }

  /** A field that comes from `<<` can be changed or removed only once it is the map's own. */
  private inlineMerge(map: Collection, key: Segment): void {
    if (!isMap(map)) return;
    const merge = map.items.find((pair) => isScalar(pair.key) && pair.key.source === '<<');
    if (!isNode(merge?.value)) return;
    const merged: unknown[] = [merge.value.toJS(this.document)].flat();
    if (!merged.some((fields) => isMapping(fields) && key in fields)) return;
    const values = map.toJS(this.document) as Record<string, unknown>;
    map.items = map.items.filter((pair) => pair !== merge);
    for (const [name, value] of Object.entries(values)) {
      if (!map.has(name)) map.set(name, this.document.createNode(value));
    }
  }

  /** Replaces each alias of an anchor within `node` by a copy, so that `node` is free to go. */
  private inlineAnchorsIn(node: unknown): void {
    if (!isNode(node)) return;
    const anchored = new Set<unknown>();
    visit(node, { Value: (_, inner) => void (inner.anchor && anchored.add(inner)) });
    if (anchored.size === 0) return;
    visit(this.document, {
      Alias: (_, alias) => (anchored.has(alias.resolve(this.document)) ? this.copyOf(alias) : undefined),
    });
  }

  private copyOf(alias: Node): Node {
    const copy: Node = this.document.createNode(alias.toJS(this.document), { aliasDuplicateObjects: false });
    return Object.assign(copy, { comment: alias.comment, commentBefore: alias.commentBefore });
  }
}
