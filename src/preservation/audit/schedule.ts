import type { Gateway } from '../../home/gateway.js';
import { ifUnlocked } from '../../store/locks.js';
import { lastAudit } from './results.js';

const DAY_MS = 86_400_000;

/** An audit is due `audit.everyDays` after the last one finished, or after the first commit. Zero means never. */
export async function isAuditDue({ db, settings }: Gateway): Promise<boolean> {
  const { everyDays } = settings.audit;
  if (everyDays === 0) return false;
  const first = db.selectFrom('commits').select('sealed').orderBy('sequence').limit(1);
  const since = (await lastAudit(db))?.finished ?? (await first.executeTakeFirst())?.sealed;
  return since !== undefined && Date.now() - Date.parse(since) >= everyDays * DAY_MS;
}

/** Runs or resumes the scheduled audit, at the limited rate, unless another gateway is doing so. */
export async function auditIfDue(gateway: Gateway, signal: AbortSignal): Promise<void> {
  const { locks, logger, settings } = gateway;
  await ifUnlocked(locks, 'scheduled-audit', async () => {
    if (!(await isAuditDue(gateway))) return;
    const { audit } = await import('./audit.js');
    const { bytesPerSecond } = settings.audit;
    const { id, packages, errors, head } = await audit(gateway, {
      actor: 'gateway',
      resume: 'own',
      bytesPerSecond,
      signal,
    });
    if (errors > 0) logger.error({ audit: id, packages, errors, head }, 'the audit found faults');
    else logger.info({ audit: id, packages, head }, 'the audit found nothing wrong');
  });
}
