import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { errorMessage, GatewayError, unlessMissing } from '../common/errors.js';
import { homePaths } from './paths.js';
import { HOME_FORMAT, SETTINGS, type Settings } from './settings.js';

export type Environment = Readonly<Record<string, string | undefined>>;
type Sections = Record<string, unknown>;

const isObject = (value: unknown): value is Sections =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function unwrap(schema: z.core.$ZodType): z.core.$ZodType {
  const wrapped =
    schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault || schema instanceof z.ZodOptional;
  return wrapped ? unwrap(schema.unwrap()) : schema;
}

interface Setting {
  readonly section: string;
  readonly name: string;
  /** `limits.packageBytes` is `ARCHIVE_GATEWAY_LIMITS_PACKAGE_BYTES`. */
  readonly variable: string;
  readonly type: z.core.$ZodType;
}

export function listSettings(): Setting[] {
  return Object.entries(SETTINGS.shape).flatMap(([section, schema]) => {
    const inner = unwrap(schema);
    if (!(inner instanceof z.ZodObject)) return [];
    return Object.entries<z.core.$ZodType>(inner.shape).map(([name, type]) => ({
      section,
      name,
      variable: `ARCHIVE_GATEWAY_${section}_${name.replace(/[A-Z]/g, '_$&')}`.toUpperCase(),
      type: unwrap(type),
    }));
  });
}

/** A variable's text as its setting's type. What does not convert is left for the schema to refuse. */
function convert(value: string, type: z.core.$ZodType): unknown {
  if (type instanceof z.ZodNumber) return Number.isNaN(Number(value)) ? value : Number(value);
  if (type instanceof z.ZodArray) return value.split(',').map((item) => item.trim());
  if (!(type instanceof z.ZodBoolean)) return value;
  return /^(true|1)$/i.test(value) ? true : /^(false|0)$/i.test(value) ? false : value;
}

function withEnvironment(written: Sections, env: Environment): Sections {
  const merged = { ...written };
  for (const { section, name, variable, type } of listSettings()) {
    const value = env[variable] ?? (section === 'database' ? env.DATABASE_URL : undefined);
    const others = merged[section] ?? {};
    if (value && isObject(others)) merged[section] = { ...others, [name]: convert(value, type) };
  }
  return merged;
}

/** Checks settings, with the environment's laid over them, and fills in the defaults. */
export function parseSettings(written: unknown, env: Environment): Settings {
  if (isObject(written) && typeof written.format === 'number' && written.format > HOME_FORMAT) {
    throw new GatewayError(
      'unavailable',
      `该主目录由更新版本的 archive-gateway 写入（格式 ${written.format}，本程序支持到 ${HOME_FORMAT}）。请先升级本程序。`,
      `This home was written by a newer release of archive-gateway (format ${written.format}; this one reads up to ${HOME_FORMAT}). Upgrade this one first.`,
    );
  }
  const merged = isObject(written) ? withEnvironment(written, env) : written;
  const result = SETTINGS.safeParse(merged);
  if (result.success) return result.data;
  const faults = (locale: { localeError: z.core.$ZodErrorMap }): string =>
    (SETTINGS.safeParse(merged, { error: locale.localeError }).error?.issues ?? [])
      .map((issue) => `\n  ${issue.path.join('.')}: ${issue.message}`)
      .join('');
  throw new GatewayError(
    'usage',
    `设置有误（gateway.json 或环境变量）：${faults(z.locales.zhCN())}`,
    `The settings are wrong (in gateway.json or the environment):${faults(z.locales.en())}`,
  );
}

/** The settings of the home in `folder`, or undefined if there is no home there. */
export async function readSettings(folder: string, env: Environment): Promise<Settings | undefined> {
  const file = homePaths(folder).settings;
  const source = await unlessMissing(readFile(file));
  if (source === undefined) return undefined;
  let written: unknown;
  try {
    written = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(source));
  } catch (error) {
    throw new GatewayError(
      'usage',
      `${file} 不是有效的 UTF-8 JSON：${errorMessage(error)}`,
      `${file} is not valid JSON in UTF-8: ${errorMessage(error)}`,
    );
  }
  return parseSettings(written, env);
}
