export type Lang = 'zh' | 'en';

/** Words for a person, in both of the gateway's languages. */
export interface Text {
  readonly zh: string;
  readonly en: string;
}

export function text(zh: string, en: string): Text {
  return { zh, en };
}

/** Shortens a user's value for a message, and shows the characters that cannot be seen or written in XML. */
export function excerpt(value: string, length = 80): string {
  const short = value.length > length ? `${value.slice(0, length)}…` : value;
  return short.replace(
    /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu,
    (character) => `<U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}>`,
  );
}
