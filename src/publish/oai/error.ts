export type OaiErrorCode =
  | 'badArgument'
  | 'badResumptionToken'
  | 'badVerb'
  | 'cannotDisseminateFormat'
  | 'idDoesNotExist'
  | 'noRecordsMatch';

/** An error of OAI-PMH 2.0, 3.6. The protocol cannot ask for a language, so the message is in both. */
export class OaiError extends Error {
  readonly code: OaiErrorCode;

  constructor(code: OaiErrorCode, zh: string, en: string) {
    super(`${zh} ${en}`);
    this.name = 'OaiError';
    this.code = code;
  }
}
