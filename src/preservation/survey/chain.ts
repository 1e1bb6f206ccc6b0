import { withSource } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import { excerpt, text, type Text } from '../../common/text.js';
import type { Certificate } from '../../trust/certificate.js';
import type { CommitInfo } from '../commit-files.js';
import { formatHead, type Head } from '../head.js';
import { commitKey, publicPath } from '../layout.js';
import {
  damaged,
  isExpected,
  openSealed,
  readCommitInfo,
  recordsOfCommit,
  type Expectation,
  type Sealed,
} from '../read-sealed.js';
import { badCopy, type BadCopy } from './copies.js';
import { caution, fault, type About, type StoreFinding } from './faults.js';
import type { Ledger } from './ledger.js';
import type { Place } from './places.js';

/** Something outside the store that knows a link: the note beside the seal, the index, or a person. */
export interface Witness extends Head {
  readonly source: 'note' | 'index' | 'person';
}

export function witnessesOf(heads: Partial<Record<Witness['source'], Head>>): Witness[] {
  return (['note', 'index', 'person'] as const).flatMap((source) => {
    const head = heads[source];
    return head ? [{ sequence: head.sequence, digest: head.digest, source }] : [];
  });
}

export interface SurveyedLink extends Head {
  readonly id: string;
  readonly attempt: string;
  readonly previous?: Digest;
}

/** The chain as the stored links have it. It owes nothing to the index. */
export interface Chain {
  /** The links of which some place has a sound copy, oldest first. */
  readonly links: readonly SurveyedLink[];
  /** The links of which none has, and that have not been given up, with what each place has instead. */
  readonly absent: ReadonlyMap<number, ReadonlyMap<Place, BadCopy>>;
  /** The number of the newest link that anything knows of. */
  readonly through: number;
  /** Witnesses who knew another link than the one that is there. */
  readonly contradicted: readonly Witness[];
  /** Whether a person has accepted the loss of anything. */
  readonly hasLosses: boolean;
  readonly findings: readonly StoreFinding[];
}

interface Sources {
  readonly places: readonly Place[];
  readonly witnesses: readonly Witness[];
  readonly seals: readonly Certificate[];
  readonly ledger: Ledger;
  readonly signal?: AbortSignal;
}

export function unknownSeal({ signature }: Sealed, about: About): StoreFinding {
  const { name = '', fingerprint = '' } = signature?.certificate ?? {};
  const seal = `${excerpt(name)} (${fingerprint})`;
  const words = text(
    `此包的签章 ${seal} 不在本馆的签章之列。若它是本馆从前的签章，请把证书放入 certs/seals/；否则请把此文件移走。`,
    `The package bears the seal ${seal}, which is not one of this archive's. If it once was, put its certificate in certs/seals/; if not, take the file away.`,
  );
  return fault('package.unknown-seal', words, about);
}

export const NOT_NOTED = caution(
  'package.head-not-noted',
  text(
    '链头没有记录，若最新一环连同其档案包一起丢失将无从察觉。请用 --head 与另行记下的链头核对。',
    'The head is not noted, so a newest link that was lost with its record packages would not show. Check a head that was noted elsewhere with --head.',
  ),
  { path: 'certs/chain-head.json' },
);

const WITNESSES: Readonly<Record<Witness['source'], Text>> = {
  note: text('certs/chain-head.json 所记', 'that certs/chain-head.json notes'),
  index: text('索引所记', 'that the index knows'),
  person: text('--head 给出', 'given with --head'),
};

export function headMismatch(witness: Witness): StoreFinding {
  const [head, { zh, en }] = [formatHead(witness), WITNESSES[witness.source]];
  const words = text(
    `链上没有${zh}的链头 ${head}：链已被截短或替换。`,
    `The head ${en}, ${head}, is not in the chain: the chain has been cut short or replaced.`,
  );
  return fault('package.head-mismatch', words, { path: publicPath(commitKey(witness.sequence)) });
}

function lossAccepted(key: string, { settlement, actor }: CommitInfo): StoreFinding[] {
  const [links, packages] = [settlement?.lostLinks.length ?? 0, settlement?.lostPackages.length ?? 0];
  if (links + packages === 0) return [];
  const words = text(
    `此环记载：${excerpt(actor)} 确认 ${links} 环和 ${packages} 个档案包已丢失。`,
    `This link records that ${excerpt(actor)} gave up ${links} link(s) and ${packages} record package(s) as lost.`,
  );
  return [caution('package.given-up', words, { path: publicPath(key) })];
}

/** Links that bear the seal and yet do not follow the one before, as a link from a copy of the home would not. */
function breaks(links: readonly SurveyedLink[]): StoreFinding[] {
  const words = text(
    '此环与前一环不相连，不属于这条链。请把它移走。',
    'This link does not follow the one before it, and is not of this chain. Take it away.',
  );
  return links.flatMap(({ sequence, previous }, index) => {
    const before = links[index - 1];
    const broken = before?.sequence === sequence - 1 && previous !== before.digest;
    return broken ? [fault('package.chain-broken', words, { path: publicPath(commitKey(sequence)) })] : [];
  });
}

/**
 * Reads the chain from its newest link back, so that each link is vouched for by the next, and a settlement is met
 * before the losses that it accepts. It enters every record package in force in the ledger.
 */
export async function surveyChain({ places, witnesses, seals, ledger, signal }: Sources): Promise<Chain> {
  const links: SurveyedLink[] = [];
  const absent = new Map<number, Map<Place, BadCopy>>();
  const findings: StoreFinding[] = [];
  const [givenUp, lostPackages] = [new Set<number>(), new Set<string>()];
  const withheld: (readonly [string, number])[][] = [];
  const unknownSeals = new Set<string | undefined>();

  async function enter(sealed: Sealed, sequence: number, vouched: readonly Digest[]): Promise<SurveyedLink> {
    const { key, digest } = sealed;
    const { header, info } = await readCommitInfo(sealed);
    if (vouched.length > 0 && !vouched.includes(digest)) {
      throw damaged(
        key,
        text('它不是链上这个位置所记的那一环', 'it is not the link that is known to belong here'),
      );
    }
    const signer = sealed.signature?.certificate?.fingerprint;
    if (!isExpected(sealed, { seals })) {
      if (!unknownSeals.has(signer)) findings.push(unknownSeal(sealed, { path: publicPath(key) }));
      unknownSeals.add(signer);
    }
    let line = 0;
    for await (const record of recordsOfCommit(sealed)) {
      line += 1;
      if (lostPackages.has(record.package) || ledger.add(record, sequence, line)) continue;
      if (ledger.find(record.package)?.sequence === sequence) continue; // From a copy that broke off.
      const words = text(
        `链上有两处都列出该档案的第 ${record.version} 版。`,
        `Version ${record.version} of the record is named twice in the chain.`,
      );
      findings.push(fault('package.chain-broken', words, { path: publicPath(key), record: record.code }));
    }
    for (const lost of info.settlement?.lostLinks ?? []) givenUp.add(lost);
    for (const lost of info.settlement?.lostPackages ?? []) lostPackages.add(lost);
    if (info.settlement) withheld.push([...info.settlement.withheld]);
    findings.push(...lossAccepted(key, info));
    return { sequence, digest, id: header.id, attempt: info.attempt, previous: header.previous };
  }

  async function read(
    sequence: number,
    signer: Expectation = 'any signer',
  ): Promise<SurveyedLink | Map<Place, BadCopy>> {
    const next = links.at(-1);
    const known = witnesses.filter((witness) => witness.sequence === sequence && witness.source !== 'person');
    const named = next?.sequence === sequence + 1 && next.previous ? [next.previous] : [];
    const vouched = [...named, ...known.map(({ digest }) => digest)];
    const [key, copies] = [commitKey(sequence), new Map<Place, BadCopy>()];
    for (const place of places) {
      try {
        return await withSource(place.store.open(key), async (source) =>
          enter(await openSealed(source, key, signer), sequence, vouched),
        );
      } catch (error) {
        copies.set(place, badCopy(error));
      }
    }
    return copies;
  }

  // A link is written whole or not at all, so an unsound file beyond the noted head is a stray and no link.
  const witnessed = Math.max(0, ...witnesses.map(({ sequence }) => sequence));
  const stored = new Set(places.flatMap((place) => [...place.links]));
  let through = witnessed;
  if (!witnesses.some(({ source }) => source === 'note')) while (stored.has(through + 1)) through += 1;
  for (const sequence of [...stored].filter((each) => each > through).sort((a, b) => b - a)) {
    const link = await read(sequence, witnessed > 0 ? { seals } : undefined);
    if (link instanceof Map) continue;
    links.push(link);
    through = sequence;
    break;
  }
  for (let sequence = through - links.length; sequence > 0; sequence -= 1) {
    signal?.throwIfAborted();
    if (givenUp.has(sequence)) continue;
    const link = await read(sequence);
    if (link instanceof Map) absent.set(sequence, link);
    else links.push(link);
  }
  for (const [code, version] of withheld.flat()) ledger.withhold(code, version);

  const contradicted = witnesses.filter((witness) =>
    links.some(({ sequence, digest }) => sequence === witness.sequence && digest !== witness.digest),
  );
  const hasLosses = givenUp.size + lostPackages.size > 0;
  findings.push(...breaks(links.reverse()));
  return { links, absent, through, contradicted, hasLosses, findings };
}
