import { GatewayError } from '../common/errors.js';
import { formatBytes } from '../common/present.js';
import type { Gateway } from '../home/gateway.js';
import { hasBlob } from '../store/blobs/blob-store.js';
import { findTransfer } from '../store/transfers.js';
import type { Signer } from '../trust/signer.js';
import { signCanonicalXml } from '../trust/xmldsig/sign-canonical.js';
import { element } from '../xml/write.js';
import { indexedHead } from './head.js';
import { commitKey } from './layout.js';
import { linksIn } from './stored.js';
import { timestamped } from './write-link.js';

// The packages of an attempt that fails are set aside and never deleted. A transfer that was retried against a
// lasting fault would fill the disk with them, so what can be foreseen is tried before anything is sealed.

/** A record package without its content, as a disk stores it with its folder. */
const BYTES_A_PACKAGE = 20 * 1024;

/** An empty mount point would take the packages, and hide them once the disk was back. */
async function assertMounted({ db, packages }: Gateway): Promise<void> {
  const head = await indexedHead(db);
  if (!head || (await hasBlob(packages, commitKey(head.sequence))) || (await linksIn(packages)).size > 0)
    return;
  throw new GatewayError(
    'unavailable',
    `${packages.location} 中没有任何已封装的移交包，磁盘可能未挂载。请检查后运行 audit。`,
    `${packages.location} holds none of the chain, so its disk may not be mounted. See to it, and run "audit".`,
  );
}

async function assertRoom({ packages }: Gateway, needed: number): Promise<void> {
  const free = (await packages.freeBytes()) ?? Infinity;
  if (free >= needed) return;
  throw new GatewayError(
    'no-space',
    `磁盘已满：封装约需 ${formatBytes(needed)}，而 ${packages.location} 只剩 ${formatBytes(free)}。`,
    `The disk is full: sealing needs about ${formatBytes(needed)}, and ${packages.location} has ${formatBytes(free)} left.`,
  );
}

/** Throws if a change could not be committed as things stand. */
export async function assertReadyToSeal(
  gateway: Gateway,
  change: { readonly id: string; readonly count: number; readonly bytes: number },
  signer: Signer,
): Promise<void> {
  await assertMounted(gateway);
  await assertRoom(gateway, change.bytes + (change.count + 1) * BYTES_A_PACKAGE);
  // An authority may charge for each token, so it is tried only for a transfer that has failed before.
  if (
    gateway.settings.trust.timestampUrl === undefined ||
    !(await findTransfer(gateway.db, change.id))?.failure
  )
    return;
  await timestamped(gateway, signCanonicalXml(element('trial', {}, change.id), signer));
}
