import type { SourceSettings } from '../../../harvest/source-settings.js';
import { changeSource, removeSource } from '../../../harvest/sources.js';
import { task } from '../../../service/task.js';

// Each of these may touch every record of a source.

interface Order {
  readonly name: string;
  readonly actor: string;
}

const HERE = import.meta.url;

export const harvestNow = task(HERE, 'harvestNow', async (gateway, { name, actor }: Order, signal) => {
  const { harvestSource } = await import('../../../harvest/harvest.js');
  await harvestSource(gateway, name, { actor, signal });
});

export const alterSource = task(HERE, 'alterSource', (gateway, order: Order & { settings: SourceSettings }) =>
  changeSource(gateway, order.name, order.settings, order.actor),
);

export const dropSource = task(HERE, 'dropSource', (gateway, { name, actor }: Order) =>
  removeSource(gateway, name, actor),
);
