import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { sealCertificates } from '../../home/seal.js';
import { ifUnlocked, withLock } from '../../store/locks.js';
import { indexedHead, notedHead, type Head } from '../head.js';
import { listJournals } from '../journal.js';
import { commitKey } from '../layout.js';
import { catchUp, CHAIN_LOCK, recover } from '../recover.js';
import { prepareReplica, replicaLock, replicate } from '../replicas/replicate.js';
import { writtenThrough } from '../replicas/state.js';
import { headMismatch, NOT_NOTED, surveyChain, witnessesOf, type Chain } from '../survey/chain.js';
import { copyFault } from '../survey/copies.js';
import { fault, type StoreFinding } from '../survey/faults.js';
import type { Ledger } from '../survey/ledger.js';
import { at, primaryPlace, replicaPlaces, type Place } from '../survey/places.js';
import { NO_GOOD_COPY } from './check-copies.js';
import type { AuditedPlace, Run } from './run.js';

interface Options {
  readonly repair?: boolean;
  readonly head?: Head;
  readonly signal?: AbortSignal;
}

type Beginning = Pick<Run, 'places' | 'chain' | 'seals' | 'indexed'> & { readonly findings: StoreFinding[] };

function indexBehind(indexed: number, through: number): StoreFinding {
  const words = text(
    `链有 ${through} 环，索引只到第 ${indexed} 环：数据库已丢失或来自旧备份。请运行 rebuild。`,
    `The chain has ${through} link(s) and the index only ${indexed}: the database is lost, or from an old backup. Run "rebuild".`,
  );
  return fault('catalogue.index-behind', words);
}

function* chainFindings(
  chain: Chain,
  places: readonly AuditedPlace[],
  given: Head | undefined,
): Generator<StoreFinding> {
  yield* chain.findings;
  for (const [sequence, copies] of [...chain.absent].reverse()) {
    for (const [place, copy] of copies) {
      const due = places.some(({ store, covers }) => store === place.store && sequence <= covers);
      if (due) yield copyFault(copy, at(place, commitKey(sequence)), NO_GOOD_COPY);
    }
  }
  // An index that has another link is reported with that link.
  yield* chain.contradicted.filter(({ source }) => source === 'note').map(headMismatch);
  if (
    given &&
    !chain.links.some(({ sequence, digest }) => sequence === given.sequence && digest === given.digest)
  ) {
    yield headMismatch({ ...given, source: 'person' });
  }
}

/** How far a replica should have got, and a finding if it is behind with nobody writing to it. */
async function standing(
  { db, locks }: Gateway,
  place: Place,
  chain: Chain,
  live: ReadonlyMap<string, unknown>,
): Promise<{ covers: number; behind: StoreFinding[] }> {
  const idle = await ifUnlocked(locks, replicaLock(place.store), () => Promise.resolve(true));
  const written = await writtenThrough(db, place.store);
  const covers = idle
    ? chain.links.reduce(
        (most, { sequence }) => (place.links.has(sequence) ? Math.max(most, sequence) : most),
        written,
      )
    : written;
  const lacking = chain.links.filter(({ sequence }) => sequence > covers);
  const [first] = lacking;
  if (!first || !idle || lacking.some(({ attempt }) => live.has(attempt))) return { covers, behind: [] };
  const words = text(
    `该副本缺少从此环起的 ${lacking.length} 环及其档案包。serve 或 audit --repair 会补齐。`,
    `The replica lacks ${lacking.length} link(s) from this one on, with their record packages. "serve" or "audit --repair" brings it up to date.`,
  );
  return { covers, behind: [fault('package.replica-behind', words, at(place, commitKey(first.sequence)))] };
}

/** Finishes what a crash has left, fixes the head that the audit covers, and reads the chain up to it. */
export async function beginAudit(gateway: Gateway, ledger: Ledger, options: Options): Promise<Beginning> {
  const { db, locks, packages, logger } = gateway;
  const { repair = false, signal } = options;
  await gateway.clearTemporaryFiles();
  await recover(gateway).catch((err: unknown) =>
    logger.warn({ err }, 'an interrupted attempt is left for later'),
  );
  if (repair) {
    await packages.create();
    await replicate(gateway, { signal, refill: true });
  }
  const replicas = await replicaPlaces(gateway, (replica) => prepareReplica(gateway, replica, true));
  const { primary, note, index, live } = await withLock(
    locks,
    CHAIN_LOCK,
    async () => {
      await catchUp(gateway).catch(() => undefined); // Whatever stops it becomes a finding.
      const [primary, note] = [await primaryPlace(gateway), await notedHead(gateway)];
      return { primary, note, index: await indexedHead(db), live: await listJournals(packages) };
    },
    signal,
  );

  const witnesses = witnessesOf({ note, index });
  const seals = await sealCertificates(gateway.paths);
  const chain = await surveyChain({
    places: [primary, ...replicas.places],
    witnesses,
    seals,
    ledger,
    signal,
  });

  const findings = [...replicas.unreachable];
  const places: AuditedPlace[] = [{ ...primary, covers: chain.through }];
  for (const place of replicas.places) {
    const { covers, behind } = await standing(gateway, place, chain, live);
    // A repair fills it package by package where the index could not, as when the index is lost.
    places.push({ ...place, covers: repair && behind.length > 0 ? chain.through : covers });
    if (!repair) findings.push(...behind);
  }
  const indexed = index?.sequence ?? 0;
  if (indexed < chain.through) findings.push(indexBehind(indexed, chain.through));
  if (!note && chain.through > 0) findings.push(NOT_NOTED);
  return {
    places,
    chain,
    seals,
    indexed,
    findings: [...chainFindings(chain, places, options.head), ...findings],
  };
}
