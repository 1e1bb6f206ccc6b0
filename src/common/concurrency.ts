/**
 * Maps items with at most `width` calls in flight, and yields the results in order. After a failure, or when
 * the consumer stops, it waits for the calls in flight, so that nothing is still writing when it returns.
 */
export async function* mapInOrder<T, R>(
  items: Iterable<T> | AsyncIterable<T>,
  width: number,
  map: (item: T) => Promise<R>,
): AsyncGenerator<R> {
  const inFlight: Promise<R>[] = [];
  try {
    for await (const item of items) {
      const result = map(item);
      result.catch(() => undefined); // Raised below, in its turn.
      inFlight.push(result);
      const oldest = inFlight.length >= width ? inFlight.shift() : undefined;
      if (oldest) yield await oldest;
    }
    for (let oldest = inFlight.shift(); oldest; oldest = inFlight.shift()) yield await oldest;
  } finally {
    await Promise.allSettled(inFlight);
  }
}

export async function* inBatches<T>(
  items: Iterable<T> | AsyncIterable<T>,
  size: number,
): AsyncGenerator<T[]> {
  let batch: T[] = [];
  for await (const item of items) {
    batch.push(item);
    if (batch.length >= size) {
      yield batch;
      batch = [];
    }
  }
  if (batch.length > 0) yield batch;
}

/** Calls `visit` on every item, with at most `width` calls in flight. */
export async function forEach<T>(
  items: Iterable<T> | AsyncIterable<T>,
  width: number,
  visit: (item: T) => Promise<unknown>,
): Promise<void> {
  const results = mapInOrder(items, width, visit);
  while (!(await results.next()).done);
}
