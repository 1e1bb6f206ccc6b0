import type { FindingCode } from '../../common/findings.js';
import { text, type Text } from '../../common/text.js';

/** An entry whose bytes are not what the zip's directory says. It is the sender's fault, so it becomes a finding. */
export class DamagedEntry extends Error {
  readonly code: FindingCode;
  readonly text: Text;

  constructor(code: FindingCode, zh: string, en: string) {
    super(en);
    this.name = 'DamagedEntry';
    this.code = code;
    this.text = text(zh, en);
  }
}
