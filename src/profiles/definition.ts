import { z } from 'zod';
import { CAPTURE_KEYS } from '../capture/properties.js';
import { ROLES } from './roles.js';

/** What every linked file gives, beside the properties read from its bytes. */
const FILE_KEYS = ['fileName', 'filePath', 'fileSize', 'format', 'formatName', 'formatDescription'] as const;

// YAML reads 1 and 2024 as numbers, and a profile's author should not have to quote them.
const word = z.union([z.string().min(1), z.number().transform(String)]);
const elementId = z.string().regex(/^[A-Z][A-Za-z0-9_]{0,31}$/u, 'a capital letter, then letters or digits');
const ids = z.array(elementId).min(1);
const level = z.enum(['volume', 'item']);
const severity = z.enum(['error', 'warning']);
const pattern = z.string().refine(isPattern, 'not a regular expression');

function isPattern(source: string): boolean {
  try {
    new RegExp(source, 'u');
    return true;
  } catch {
    return false;
  }
}

/** Holds when all of its parts hold. */
const condition = z.strictObject({
  level: level.optional(),
  /** An element, container or group that has a value. */
  used: z.string().optional(),
  element: elementId.optional(),
  is: word.optional(),
  matches: pattern.optional(),
});

const element = z.strictObject({
  id: elementId,
  name: z.string().min(1),
  nameEn: z.string().min(1).optional(),
  aliases: z.array(word).optional(),
  field: z.string().min(1).optional(),
  obligation: z.enum(['mandatory', 'conditional', 'optional']).optional(),
  when: condition.optional(),
  unless: condition.optional(),
  missing: severity.optional(),
  once: z.boolean().optional(),
  level: level.optional(),
  repeatable: z.boolean().optional(),
  split: z.string().min(1).optional(),
  parent: elementId.optional(),
  group: z.string().optional(),
  alsoIn: z.array(z.string()).optional(),
  type: z.enum(['text', 'number', 'date', 'datetime', 'container']).optional(),
  form: z.enum(['code', 'year', 'size', 'decimal', 'partial', 'free']).optional(),
  units: z.array(word).optional(),
  digits: z.int().min(1).max(32).optional(),
  pattern: pattern.optional(),
  example: word.optional(),
  range: z.tuple([z.number(), z.number()]).optional(),
  length: z.int().positive().optional(),
  values: z.array(word).min(1).optional(),
  open: z.boolean().optional(),
  synonyms: z.record(z.string(), word).optional(),
  default: word.optional(),
  unique: severity.optional(),
  capture: z.enum([...CAPTURE_KEYS, ...FILE_KEYS]).optional(),
  manual: z.boolean().optional(),
  assign: z.enum(['archiveCode', 'archiveName', 'identifier', 'location']).optional(),
  roles: z.array(z.enum(ROLES)).optional(),
  publishable: z.boolean().optional(),
});

const group = z.strictObject({
  name: z.string().min(1),
  aliases: z.array(z.string()).optional(),
  perFile: z.boolean().optional(),
  level: level.optional(),
  publishable: z.boolean().optional(),
});

const rule = z.discriminatedUnion('rule', [
  z.strictObject({
    rule: z.literal('order'),
    first: elementId,
    then: elementId,
    severity: severity.optional(),
  }),
  z.strictObject({ rule: z.literal('paired'), elements: z.tuple([elementId, elementId]) }),
  z.strictObject({ rule: z.literal('distinct'), element: elementId }),
  z.strictObject({ rule: z.literal('references'), element: elementId, to: ids }),
  z.strictObject({ rule: z.literal('organisationCode'), element: elementId, when: condition.optional() }),
  z.strictObject({ rule: z.literal('citizenNumber'), element: elementId, when: condition.optional() }),
]);

const code = z.strictObject({
  /** The standard fixes the form: these elements, joined by hyphens. */
  form: ids.optional(),
  /** What stands in the code for an element's value. */
  abbreviations: z.record(z.string(), word).optional(),
  /** The form is the agency's, but is likely to hold these. */
  parts: ids.optional(),
  runningNumbers: ids.optional(),
  /** An item's code less `drop` segments is its volume's, if the item has one of the elements `given`. */
  volume: z.strictObject({ drop: z.int().positive(), given: ids.optional() }).optional(),
  /** The element in which a volume counts its items. */
  count: elementId.optional(),
});

const entry = z.strictObject({
  group: z.string(),
  identifier: z.strictObject({ element: elementId, prefix: z.string() }).optional(),
  values: z.record(elementId, word),
});

const history = z.strictObject({
  expected: z.boolean().optional(),
  actions: z.record(z.enum(['accept', 'correct', 'revise', 'appraise', 'declassify', 'withdraw']), word),
  agent: entry.optional(),
  activity: entry,
});

const signature = z.strictObject({
  value: elementId,
  certificate: elementId.optional(),
  algorithm: elementId.optional(),
  rule: elementId.optional(),
  time: elementId.optional(),
  signer: elementId.optional(),
});

/** A whole profile, as its file gives it. docs/profiles.md describes each key. */
export const definitionSchema = z.strictObject({
  id: z
    .string()
    .regex(/^[a-z][a-z0-9_-]{0,63}$/u, 'small letters, digits and hyphens')
    .refine((id) => !/^(oai_.*|marc21|rdf|all)$/u.test(id), 'this is the name of an exchange format'),
  name: z.strictObject({ zh: z.string().min(1), en: z.string().min(1) }),
  category: z.string().min(1),
  level: level.optional(),
  paper: z.boolean().optional(),
  lengthUnit: z.enum(['characters', 'bytes']).optional(),
  groups: z.array(group).optional(),
  elements: z.array(element).min(1),
  code: code.optional(),
  rules: z.array(rule).optional(),
  history: history.optional(),
  signature: signature.optional(),
});

/** A file that builds on another profile gives only what differs. */
export const extensionSchema = definitionSchema.partial().extend({
  id: definitionSchema.shape.id,
  extends: z.string(),
  elements: z.array(element.partial({ name: true })).optional(),
});

export type Definition = z.infer<typeof definitionSchema>;
export type Extension = z.infer<typeof extensionSchema>;
export type ElementDefinition = z.infer<typeof element>;
export type GroupDefinition = z.infer<typeof group>;
export type Condition = z.infer<typeof condition>;
export type Rule = z.infer<typeof rule>;
export type HistoryEntry = z.infer<typeof entry>;
export type CaptureSource = NonNullable<ElementDefinition['capture']>;
