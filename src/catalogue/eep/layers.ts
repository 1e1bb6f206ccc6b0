import { CatalogueFault } from '../fault.js';
import { childOf, childrenOf, descendantsOf, type EepNode } from './scan.js';
import { SIGNED_OBJECT } from './terms.js';

/** One state of the record. A revised EEP (修改型) wraps the signed object and signatures of the state before. */
export interface Layer {
  /** What the layer's signatures cover; absent in an EEP that leaves the element out. */
  readonly signed: EepNode | undefined;
  /** The entities: 封装内容, or 修订内容. */
  readonly content: EepNode;
  readonly signatures: readonly EepNode[];
}

export function misshapen(zh: string, en: string, node: EepNode): CatalogueFault {
  return new CatalogueFault('catalogue.eep-structure', zh, en, { line: node.line });
}

/** A second copy is refused: one program might check the first, and another show the second. */
export function atMostOne(nodes: readonly EepNode[]): EepNode | undefined {
  const [first, second] = nodes;
  if (!second) return first;
  throw misshapen(
    `封装包在此处又出现了 <${second.name}>；这里只能有一个，一个封装包只封装一件文件。`,
    `The EEP has a further <${second.name}> here; only one is allowed, as an EEP holds one record.`,
    second,
  );
}

function layerIn(holder: EepNode): { layer: Layer; earlier: EepNode | undefined } {
  const signed = atMostOne(childrenOf(holder, SIGNED_OBJECT));
  const parent = signed ?? holder;
  const body = atMostOne(
    parent.children.filter(({ name }) => name === '封装内容' || name === '修改封装内容'),
  );
  const revised = body?.name === '修改封装内容';
  const content = revised ? atMostOne(childrenOf(body, '修订内容')) : (body ?? signed);
  if (!content)
    throw misshapen(
      `封装包缺少 <${revised ? '修订内容' : SIGNED_OBJECT}>，没有可读取的元数据。`,
      `The EEP has no <${revised ? '修订内容' : SIGNED_OBJECT}>, and so no metadata to read.`,
      body ?? holder,
    );
  const signatures = [holder, ...childrenOf(holder, '电子签名块')].flatMap((block) =>
    childrenOf(block, '电子签名'),
  );
  const earlier = revised ? atMostOne(childrenOf(body, '原封装包')) : undefined;
  // Some writers nest the whole earlier document.
  return { layer: { signed, content, signatures }, earlier: childOf(earlier, '电子文件封装包') ?? earlier };
}

/** The layers, the current one first. Each is found by its place alone, never by an id or a search. */
export function layersOf(root: EepNode): [Layer, ...Layer[]] {
  const current = layerIn(root);
  const layers: [Layer, ...Layer[]] = [current.layer];
  for (let holder = current.earlier; holder;) {
    const { layer, earlier } = layerIn(holder);
    layers.push(layer);
    holder = earlier;
  }
  atMostOne(descendantsOf(current.layer.content, '文件实体'));
  return layers;
}
