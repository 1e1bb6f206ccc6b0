import { GatewayError } from '../common/errors.js';

interface Details {
  /** The OAI-PMH error code or the HTTP status with which the source refused. */
  readonly refusal?: string | number;
  /** The time before which the source asked not to be called. */
  readonly retryAt?: string;
}

/** Something that a source did, which ends a run. The next run goes on from the last page stored. */
export class SourceFault extends GatewayError {
  readonly details: Details;

  constructor(zh: string, en: string, details: Details = {}) {
    super('unavailable', zh, en);
    this.details = details;
  }
}
