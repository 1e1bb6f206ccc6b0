import type { Element, Profile } from '../../profiles/profile.js';

/** What a heading means. */
export interface Term {
  /** The same for every heading of one meaning. */
  readonly id: string;
  /** The name to hand on: the heading itself, unless the format has cut it off. */
  readonly name: string;
  /** Stands over other headings in a header of two rows. */
  readonly isContainer?: boolean;
  readonly element?: Element;
}

/** How a table's header is told from its other rows. */
export interface Vocabulary {
  /** `cutAt` is the number of bytes at which the format cuts headings off. */
  term(heading: string, cutAt?: number): Term | undefined;
  /** Whether these meanings make a header. A sheet that is one of several has to show more. */
  isHeader(terms: readonly Term[], oneOfSeveral: boolean): boolean;
  /** Whether headings are so unlike values that a second header, or a second row of one, can be told. */
  readonly isDistinct: boolean;
  /** The headings to suggest, the most needed first. */
  readonly expected: readonly string[];
}

const LONGEST_HEADING = 80;

export function plainVocabulary(isHeading: (cell: string) => boolean): Vocabulary {
  return {
    term: (heading) =>
      heading.length <= LONGEST_HEADING && isHeading(heading) ? { id: heading, name: heading } : undefined,
    isHeader: (terms) => terms.length > 0,
    isDistinct: false,
    expected: [],
  };
}

/** The one element whose name begins with a heading that a DBF has cut off. */
function completed(profile: Profile, heading: string, cutAt: number): Element | undefined {
  if (heading.length * 2 < cutAt) return undefined;
  const [only, ...others] = profile.elements.filter(({ name }) => name.startsWith(heading));
  return others.length === 0 ? only : undefined;
}

export function profileVocabulary(profile: Profile): Vocabulary {
  const codes = profile.withRole('code');

  function term(heading: string, cutAt?: number): Term | undefined {
    if (heading.length > LONGEST_HEADING) return undefined;
    const { spec, layout, marker, wrapper } = profile.plan.heading(heading);
    if (spec) return { id: spec.id, name: heading, element: spec, isContainer: spec.type === 'container' };
    if (marker ?? layout ?? wrapper) return { id: heading, name: heading, isContainer: !marker };
    const element = cutAt === undefined ? undefined : completed(profile, heading, cutAt);
    return element && { id: element.id, name: element.id, element };
  }

  const weight = (element: Element): number =>
    codes.includes(element) ? 2 : element.obligation === 'mandatory' ? 1 : 0;
  return {
    term,
    isHeader(terms, oneOfSeveral) {
      const hasCode = terms.some(({ element }) => element && codes.includes(element));
      return terms.length >= (oneOfSeveral && !hasCode ? 5 : 2);
    },
    isDistinct: true,
    expected: profile.elements
      .filter((element) => element.type !== 'container' && !element.automatic)
      .toSorted((a, b) => weight(b) - weight(a))
      .map(({ name }) => name),
  };
}
