import { createHash } from 'node:crypto';
import { SourceFault } from './fault.js';
import type { Position } from './progress.js';
import { readPage, takesSeconds, type Page } from './read-response.js';
import { request, type Connection } from './request.js';

const MAX_RESTARTS = 3;
const MAX_EMPTY_PAGES = 1000;

export interface Step {
  readonly page: Page;
  /** Where the harvest stands once the page is stored. */
  readonly position: Position;
  /** Whether the page ends a listing of all that the source has. */
  readonly endsListing: boolean;
  /** Set where the list goes no further, though it has not ended. */
  readonly fault?: SourceFault;
}

/** Says of each page whether the list has come round: to a token or to records that it gave before. */
function loopGuard(): (page: Page) => boolean {
  const seen = new Set<string>();
  const repeats = (value: unknown): boolean => {
    const digest = createHash('sha256').update(JSON.stringify(value)).digest('base64');
    return seen.has(digest) || !seen.add(digest);
  };
  let emptyPages = 0;
  return ({ next, items }) => {
    const identifiers = items.flatMap(({ identifier }) => identifier ?? []);
    emptyPages = identifiers.length === 0 ? emptyPages + 1 : 0;
    if (next === undefined) return false;
    return repeats(next) || emptyPages > MAX_EMPTY_PAGES || (identifiers.length > 0 && repeats(items));
  };
}

function looping(): SourceFault {
  return new SourceFault(
    '来源的列表在循环：它重复给出同一续传令牌（resumptionToken）或同一页记录，或不断给出空页。请告知对方管理员。',
    "The source's list goes round in a loop: it repeats a resumption token or a page, or gives empty pages without end. Tell its administrator.",
  );
}

function refusalOf(error: unknown): string | number | undefined {
  return error instanceof SourceFault ? error.details.refusal : undefined;
}

/** The pages of what has changed at a source since a position. The caller stores each before it asks for the next. */
export async function* listChanges(
  connection: Connection,
  set: string | undefined,
  start: Position,
): AsyncGenerator<Step> {
  const list = async (parameters: Record<string, string>): Promise<Page> =>
    readPage(await request(connection, { verb: 'ListRecords', ...parameters }));
  const { since } = start;

  async function firstPage(): Promise<Page> {
    const selection = { metadataPrefix: 'oai_dc', ...(set !== undefined && { set }) };
    if (since === undefined) return list(selection);
    if (await takesSeconds(await request(connection, { verb: 'Identify' }))) {
      try {
        return await list({ ...selection, from: since });
      } catch (error) {
        if (refusalOf(error) !== 'badArgument') throw error; // Some say seconds and take only days.
      }
    }
    return list({ ...selection, from: since.slice(0, 10) });
  }

  let { open, listing } = start;
  let hasLooped = loopGuard();
  for (let restarts = 0; ;) {
    let page: Page;
    try {
      page = open ? await list({ resumptionToken: open.token }) : await firstPage();
    } catch (error) {
      // Sources refuse an old token in many ways. A list has no set order, so it can only be begun again.
      const refusal = refusalOf(error);
      const expired = refusal === 'badResumptionToken' || (refusal !== undefined && open === start.open);
      if (!open || !expired || ++restarts > MAX_RESTARTS) throw error;
      [open, hasLooped] = [undefined, loopGuard()];
      continue;
    }
    if (!open && since === undefined) listing += 1;
    const began = open ? open.began : page.responseDate;
    if (hasLooped(page)) {
      yield { page, position: { since, listing }, endsListing: false, fault: looping() };
      return;
    }
    if (page.next === undefined) {
      yield { page, position: { since: began ?? since, listing }, endsListing: since === undefined };
      return;
    }
    open = { token: page.next, began };
    yield { page, position: { since, listing, open }, endsListing: false };
  }
}
