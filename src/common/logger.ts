/** The part of pino's interface that the gateway uses. Fields never hold a secret or a record's description. */
export interface Logger {
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

export const SILENT: Logger = { info: () => undefined, warn: () => undefined, error: () => undefined };

/** JSON lines on standard error, which leaves standard output to the command's result. */
export async function createLogger(level: string): Promise<Logger> {
  const { default: pino } = await import('pino');
  const options = { level, timestamp: pino.stdTimeFunctions.isoTime };
  const logger: Logger = pino(options, pino.destination({ fd: 2, sync: true }));
  return logger;
}
