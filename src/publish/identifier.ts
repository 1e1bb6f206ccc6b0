/** The OAI identifier of the record with an archival code. */
export function oaiIdentifier(repositoryId: string, code: string): string {
  return `oai:${repositoryId}:${encodeURIComponent(code)}`;
}

/** The archival code in one of this repository's identifiers, or undefined if it is not one. */
export function codeOfIdentifier(repositoryId: string, identifier: string): string | undefined {
  const prefix = `oai:${repositoryId}:`;
  if (!identifier.startsWith(prefix)) return undefined;
  try {
    return decodeURIComponent(identifier.slice(prefix.length));
  } catch {
    return undefined;
  }
}
