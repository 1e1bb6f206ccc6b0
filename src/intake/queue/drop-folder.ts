import type { Stats } from 'node:fs';
import { lstat, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { openFile, withSource } from '../../common/bytes.js';
import { digestOf } from '../../common/digest.js';
import { unlessMissing } from '../../common/errors.js';
import type { Gateway } from '../../home/gateway.js';
import { ifUnlocked } from '../../store/locks.js';
import { receive } from './receive.js';

/** Hidden files, and the names that copying tools give to what they have not finished. */
const NOT_A_PACKAGE =
  /^[.~]|^README\.md$|^Thumbs\.db$|^desktop\.ini$|\.(part|partial|filepart|tmp|crdownload|upload)$|\.receipt\.xml$/i;
/** A file that begins as a package and does not end as one may be a copy that has only paused. */
const UNFINISHED_SETTLE_SECONDS = 120;
const ZIP_END = Buffer.from('PK\x05\x06', 'latin1');
const ZIP_END_BYTES = 22;

function looksUnfinished(file: string): Promise<boolean> {
  return withSource(openFile(file), async (source) => {
    const head = (await source.read(0, 8)).toString('latin1');
    const tail = await source.read(Math.max(0, source.size - 66_000), 66_000);
    if (/^(\xef\xbb\xbf)?</.test(head)) return !/<\/[^<>]+>\s*$/.test(tail.subarray(-200).toString('latin1'));
    if (!head.startsWith('PK') && /[^\0]/.test(head)) return false;
    const end = tail.lastIndexOf(ZIP_END);
    return (
      end < 0 ||
      end + ZIP_END_BYTES > tail.length ||
      end + ZIP_END_BYTES + tail.readUInt16LE(end + 20) !== tail.length
    );
  });
}

const stateOf = ({ size, mtimeMs, ino }: Stats): string => `${size} ${mtimeMs} ${ino}`;

/** Gives a function that looks at the drop folder once, queues each file that has stopped growing, and counts them. */
export function watchDropFolder(gateway: Gateway): () => Promise<number> {
  const { paths, settings, locks } = gateway;
  const settle = settings.intake.dropSettleSeconds;
  let seen = new Map<string, { state: string; since: number }>();

  async function take(name: string, file: string, state: string): Promise<boolean> {
    const now = await unlessMissing(lstat(file));
    if (!now || stateOf(now) !== state) return false;
    await receive(gateway, { channel: 'drop', uploadName: name, actor: 'gateway' }, { file });
    await rm(file);
    return true;
  }

  return async () => {
    const before = seen;
    seen = new Map();
    const faults: unknown[] = [];
    let taken = 0;
    for (const name of await readdir(paths.drop)) {
      const file = join(paths.drop, name);
      const stats = NOT_A_PACKAGE.test(name) ? undefined : await unlessMissing(lstat(file));
      if (!stats?.isFile()) continue;
      const [state, earlier] = [stateOf(stats), before.get(name)];
      const since = earlier?.state === state ? earlier.since : performance.now();
      seen.set(name, { state, since });
      const still = (performance.now() - since) / 1000;
      if (earlier?.state !== state || still < settle) continue;
      try {
        if (still < UNFINISHED_SETTLE_SECONDS && (await looksUnfinished(file))) continue;
        if (await ifUnlocked(locks, `drop:${digestOf(name)}`, () => take(name, file, state))) taken += 1;
      } catch (error) {
        faults.push(error); // One file that cannot be read must not hold up the others.
      }
    }
    if (faults.length > 0) throw faults[0];
    return taken;
  };
}
