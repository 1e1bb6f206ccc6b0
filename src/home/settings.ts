import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { DEFAULT_ACCEPTED_FORMATS, FORMAT_IDS } from '../capture/formats.js';
import { DEFAULT_LIMITS } from '../common/limits.js';

/** The layout of a home. A release refuses a home whose number is higher than its own. */
export const HOME_FORMAT = 1;

const count = (fallback: number): z.ZodDefault<z.ZodInt> => z.int().positive().default(fallback);
const amount = (fallback: number): z.ZodDefault<z.ZodNumber> => z.number().nonnegative().default(fallback);
const flag = z.boolean().default(false);
const words = z.string().trim().min(1);
const webAddress = z.url({ protocol: /^https?$/ });

/** An archive's or an agency's code. */
export const CODE = /^[\p{L}\p{N}][\p{L}\p{N}._·-]{0,63}$/u;

/** What gateway.json may say. docs/settings.md explains each. */
export const SETTINGS = z.strictObject({
  format: z.literal(HOME_FORMAT).default(HOME_FORMAT),
  archive: z.strictObject({
    code: z.string().regex(CODE),
    name: words.max(200),
    email: z
      .string()
      .regex(/^\S+@(\S+\.)+\S+$/)
      .default('archive@example.org'),
  }),
  server: z
    .strictObject({
      host: words.default('127.0.0.1'),
      port: z.int().min(0).max(65535).default(8080),
      baseUrl: webAddress.optional(),
      trustProxy: z.int().nonnegative().default(0),
      tlsKey: words.optional(),
      tlsCert: words.optional(),
    })
    .refine((server) => (server.tlsKey === undefined) === (server.tlsCert === undefined), {
      error: 'tlsKey + tlsCert',
    })
    .prefault({}),
  oai: z.strictObject({
    // The pattern of the oai-identifier schema.
    repositoryId: z.string().regex(/^[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+$/),
    pageSize: z.int().min(1).max(5000).default(100),
  }),
  publish: z.strictObject({ content: z.enum(['none', 'thumbnails', 'files']).default('none') }).prefault({}),
  limits: z
    .strictObject({
      packageBytes: count(DEFAULT_LIMITS.packageBytes),
      packageFiles: count(DEFAULT_LIMITS.packageFiles),
      manifestBytes: count(DEFAULT_LIMITS.manifestBytes),
      xmlDepth: count(DEFAULT_LIMITS.xmlDepth),
      valueBytes: count(DEFAULT_LIMITS.valueBytes),
      uploadsPerAgency: count(8),
      waitingBytesPerAgency: count(2 * DEFAULT_LIMITS.packageBytes),
    })
    .prefault({}),
  intake: z
    .strictObject({
      acceptedFormats: z.array(z.enum(FORMAT_IDS)).default([...DEFAULT_ACCEPTED_FORMATS]),
      allowClassified: flag,
      review: flag,
      workers: count(Math.max(4, availableParallelism())),
      dropSettleSeconds: amount(2),
      retrySeconds: amount(5),
    })
    .prefault({}),
  trust: z
    .strictObject({ requireChain: flag, requireRevocation: flag, timestampUrl: webAddress.optional() })
    .prefault({}),
  viruses: z.strictObject({ clamd: words.optional(), maxBytes: count(25 * 1024 ** 2) }).prefault({}),
  storage: z
    .strictObject({
      packages: words.default('packages-out'),
      uploads: words.default('packages-in'),
      replicas: z.array(words).default([]),
    })
    .prefault({}),
  database: z
    .strictObject({
      url: z
        .string()
        .regex(/^postgres(ql)?:\/\//)
        .optional(),
    })
    .prefault({}),
  audit: z.strictObject({ everyDays: amount(30), bytesPerSecond: count(20 * 1024 ** 2) }).prefault({}),
  harvest: z
    .strictObject({
      requestSeconds: count(120),
      runSeconds: count(6 * 3600),
      pageBytes: count(32 * 1024 ** 2),
    })
    .prefault({}),
  log: z.strictObject({ level: z.enum(['silent', 'error', 'warn', 'info']).default('info') }).prefault({}),
});

export type Settings = z.infer<typeof SETTINGS>;
