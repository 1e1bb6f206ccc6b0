import type { Element, Profile } from '../../profiles/profile.js';
import { MARKER_NAMES } from '../markings.js';

/** What a heading means. */
export interface Term {
  /** The same for every heading of one meaning. */
  readonly id: string;
  /** The name to hand on: the heading itself, unless it took more than the heading to tell its meaning. */
  readonly name: string;
  /** Stands over other headings in a header of two rows. */
  readonly isContainer?: boolean;
  readonly element?: Element;
}

/** How a table's header is told from its other rows. */
export interface Vocabulary {
  /** `above` is the heading over this one, and `cutAt` the number of bytes at which the format cuts headings off. */
  term(heading: string, context?: { above?: string; cutAt?: number }): Term | undefined;
  /** Whether these meanings make a header. A sheet that is one of several has to show more. */
  isHeader(terms: readonly Term[], oneOfSeveral: boolean): boolean;
  /** The headings to suggest, the most needed first. */
  readonly expected: readonly string[];
}

const LONGEST_HEADING = 80;

export function plainVocabulary(isHeading: (cell: string) => boolean): Vocabulary {
  return {
    term: (heading) =>
      heading.length <= LONGEST_HEADING && isHeading(heading) ? { id: heading, name: heading } : undefined,
    isHeader: (terms) => terms.length > 0,
    expected: [],
  };
}

/** A heading without the star or the note that says whether it must be filled in. */
function undecorated(heading: string): string {
  return heading
    .normalize('NFKC')
    .replace(/[([【]\s*(必填|必选|必著|选填|可选|条件选|required|mandatory|optional)项?\s*[)\]】]/i, '')
    .replace(/[*★※]/g, '')
    .trim();
}

/** The element of a heading that gives it twice, as `题名（TM）` and `A12 照片标题` do. */
function namedTwice(profile: Profile, heading: string): Element | undefined {
  const [first = '', second = '', ...more] = heading.split(/[\s()/:]+/).filter(Boolean);
  if (more.length > 0) return undefined;
  const [one, other] = [profile.find(first), profile.find(second)];
  if (!one || one.name !== other?.name) return undefined;
  return /^\w+$/.test(first) ? one : other;
}

/** The one element whose name begins with a heading that a DBF has cut off. */
function completed(profile: Profile, heading: string, cutAt: number): Element | undefined {
  if (heading.length * 2 < cutAt) return undefined;
  const [only, ...others] = profile.elements.filter(({ name }) => name.startsWith(heading));
  return others.length === 0 ? only : undefined;
}

export function profileVocabulary(profile: Profile): Vocabulary {
  const codes = profile.withRole('code');

  function term(
    heading: string,
    { above, cutAt }: { above?: string; cutAt?: number } = {},
  ): Term | undefined {
    if (heading.length > LONGEST_HEADING) return undefined;
    const direct = profile.find(heading);
    const bare = undecorated(heading);
    let element = direct ?? profile.find(bare) ?? namedTwice(profile, bare);
    if (cutAt !== undefined) element ??= completed(profile, bare, cutAt);
    if (!element) {
      if (profile.groups.includes(bare)) return { id: bare, name: bare, isContainer: true };
      return MARKER_NAMES.includes(bare) ? { id: bare, name: bare } : undefined;
    }
    if (above !== undefined && element.name === bare) {
      const holder = profile.find(above)?.id ?? above;
      element =
        profile.elements.find(
          ({ name, parent, group }) => name === bare && (parent === holder || group === above),
        ) ?? element;
    }
    const name = element === direct ? heading : element.id;
    return { id: element.id, name, element, isContainer: element.type === 'container' };
  }

  const weight = (element: Element): number =>
    codes.includes(element) ? 2 : element.obligation === 'mandatory' ? 1 : 0;
  return {
    term,
    isHeader(terms, oneOfSeveral) {
      const hasCode = terms.some(({ element }) => element && codes.includes(element));
      return terms.length >= (oneOfSeveral && !hasCode ? 5 : 2);
    },
    expected: profile.elements
      .filter((element) => element.type !== 'container' && !element.automatic)
      .toSorted((a, b) => weight(b) - weight(a))
      .map(({ name }) => name),
  };
}
