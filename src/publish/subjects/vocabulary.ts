import type { Findings, Place } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { termKey, type Relations } from './terms.js';

/** One row of a table. It may give either side of a relation: the other is filled in. */
export interface TermRow extends Relations {
  readonly term: string;
  readonly at: Place;
}

interface Node {
  readonly term: string;
  readonly at: Place;
  readonly use: Node[][];
  readonly usedFor: Set<Node>;
  readonly broader: Set<Node>;
  readonly narrower: Set<Node>;
}

const MAX_STEPS = 8;
const MAX_CHOICES = 32;

function link(rows: readonly TermRow[]): Map<string, Node> {
  const nodes = new Map<string, Node>();
  function nodeOf(term: string, at: Place): Node {
    const key = termKey(term);
    const node = nodes.get(key) ?? {
      term,
      at,
      use: [],
      usedFor: new Set(),
      broader: new Set(),
      narrower: new Set(),
    };
    nodes.set(key, node);
    return node;
  }
  function use(variant: Node, choice: Node[]): void {
    const known = variant.use.some(
      (other) => other.length === choice.length && other.every((part) => choice.includes(part)),
    );
    if (!known && !choice.includes(variant) && variant.use.length <= MAX_CHOICES) variant.use.push(choice);
  }
  // A term's own row gives its spelling and its place.
  for (const { term, at } of rows) nodeOf(term, at);
  for (const row of rows) {
    const named = (term: string): Node => nodeOf(term, row.at);
    const node = named(row.term);
    for (const choice of row.use) use(node, choice.map(named));
    for (const variant of row.usedFor) use(named(variant), [node]);
    for (const broader of row.broader) node.broader.add(named(broader));
    for (const narrower of row.narrower) named(narrower).broader.add(node);
  }
  // A term listed in 代 under each part of its 组代 stands for the parts together, not for each.
  for (const node of nodes.values()) {
    const parts = node.use.filter((choice) => choice.length > 1).flat();
    const kept = node.use.filter(
      (choice) => choice.length > 1 || !choice.some((only) => parts.includes(only)),
    );
    node.use.splice(0, Infinity, ...kept);
  }
  return nodes;
}

/** Follows 用 to the preferred terms. Undefined where it goes in a circle, or on too far. */
function resolve(node: Node, steps = 0): Node[][] | undefined {
  if (node.use.length === 0) return [[node]];
  if (steps >= MAX_STEPS) return undefined;
  const choices: Node[][] = [];
  for (const choice of node.use) {
    let together: Node[][] = [[]];
    for (const part of choice) {
      const ends = resolve(part, steps + 1);
      if (!ends) return undefined;
      together = together.flatMap((parts) => ends.map((end) => [...parts, ...end]));
      if (choices.length + together.length > MAX_CHOICES || (together[0]?.length ?? 0) > MAX_CHOICES)
        return undefined;
    }
    choices.push(...together);
  }
  return choices;
}

/** Every term that the rows name, by key, with both sides of each relation. */
export function buildVocabulary(
  rows: readonly TermRow[],
  findings: Findings,
): { key: string; term: string; relations: Relations }[] {
  const nodes = link(rows);
  const preferred = new Map<Node, Node[][]>();
  for (const node of nodes.values()) {
    for (const broader of node.broader) broader.narrower.add(node);
    if (node.use.length === 0) continue;
    const choices = resolve(node);
    if (!choices) {
      const message = text(
        `“${excerpt(node.term)}”的“用”“代”关系构成循环、超过 ${MAX_STEPS} 层，或指向 ${MAX_CHOICES} 个以上的词。非正式词应直接指向正式词，正式词不填“用”。`,
        `The USE relations of "${excerpt(node.term)}" go in a circle, through over ${MAX_STEPS} terms, or to over ${MAX_CHOICES}. A variant should name its preferred term, which has no USE of its own.`,
      );
      findings.error('element-plausibility', 'record.term-circle', message, node.at);
      continue;
    }
    preferred.set(node, choices);
    for (const [only, ...more] of choices) if (more.length === 0) only?.usedFor.add(node);
  }
  const names = (some: Iterable<Node>): string[] => Array.from(some, ({ term }) => term);
  return Array.from(nodes, ([key, node]) => ({
    key,
    term: node.term,
    relations: {
      use: (preferred.get(node) ?? []).map(names),
      usedFor: names(node.usedFor),
      broader: names(node.broader),
      narrower: names(node.narrower),
    },
  }));
}
