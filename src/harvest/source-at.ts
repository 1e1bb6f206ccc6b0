import { GatewayError } from '../common/errors.js';
import { baseUrlOf, type SourceSettings } from './source-settings.js';
import { addSource, changeSource, listSources, type Catalogue, type Source } from './sources.js';

function freeName(url: string, sources: readonly Source[]): string {
  const host = new URL(url).host.replace(/[^\w.]+/g, '-').replace(/^[\W_]+|^local$/, '');
  const stem = host.slice(0, 56) || 'source';
  const taken = new Set(sources.map(({ name }) => name.toLowerCase()));
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = `${stem}-${number}`;
  return name;
}

/**
 * The name of the source that `harvest` means by an address or a name. A new address is added as a source,
 * and a known one takes the settings given.
 */
export async function sourceAt(
  gateway: Catalogue,
  address: string,
  { name, ...settings }: Omit<SourceSettings, 'url'> & { name?: string },
  actor: string,
): Promise<string> {
  const sources = await listSources(gateway.db);
  const named = sources.find((source) => source.name === (name ?? address));
  const url = named?.name === address ? named.url : baseUrlOf(address);
  const alike = sources.filter((source) => source.url === url && source.set === settings.set);
  // A token is for the source that has one, where the address is harvested both with and without.
  const unnamed = alike.find((source) => source.hasToken === Boolean(settings.token)) ?? alike[0];
  const known = named ?? (name === undefined ? unnamed : undefined);
  if (!known) {
    const added = name ?? freeName(url, sources);
    await addSource(gateway, { ...settings, name: added, url }, actor);
    return added;
  }
  // A mistyped address can be put right, but one source does not take the place of another.
  if (known.url !== url && known.records > 0) {
    throw new GatewayError(
      'conflict',
      `来源“${known.name}”的地址是 ${known.url}。请另选名称，或用 source change 修改其地址。`,
      `The source "${known.name}" is at ${known.url}. Choose another name, or move it with source change.`,
    );
  }
  await changeSource(gateway, known.name, { ...settings, url }, actor);
  return known.name;
}
