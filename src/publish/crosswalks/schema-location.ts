import type { XmlAttributes } from '../../xml/write.js';

/** The attributes that name a root's schema. OAI-PMH wants them on each record too (3.4), which can then stand alone. */
export function schemaLocation(namespace: string, schema: string): XmlAttributes {
  return {
    'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
    'xsi:schemaLocation': `${namespace} ${schema}`,
  };
}
