import type { Text } from '../common/text.js';

export type XmlFault = 'encoding' | 'doctype' | 'malformed' | 'too-deep' | 'value-too-long';

/** A document that cannot be read. Callers turn it into a finding of their own kind. */
export class XmlError extends Error {
  readonly reason: XmlFault;
  readonly text: Text;
  readonly line?: number;

  constructor(reason: XmlFault, text: Text, line?: number) {
    super(text.en);
    this.name = 'XmlError';
    this.reason = reason;
    this.text = text;
    this.line = line;
  }
}
