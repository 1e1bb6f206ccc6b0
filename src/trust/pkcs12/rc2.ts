/** RC2 (RFC 2268), decryption only. Older Windows wraps a .pfx's certificates in it, and Node no longer has it. */
const PI_TABLE = Buffer.from(
  'd978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2' +
    '179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82' +
    '54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626' +
    '6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7' +
    '08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec' +
    'c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731' +
    '2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9' +
    '0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad',
  'hex',
);
const ROTATIONS = [1, 2, 3, 5];
const BLOCK = 8;

/** Section 2, with an effective length equal to the key's, as PKCS#12 has it. */
function expandKey(key: Buffer): Buffer {
  const expanded = Buffer.concat([key], 128);
  const pi = (value: number): number => PI_TABLE.readUInt8(value & 0xff);
  for (let i = key.length; i < 128; i++) {
    expanded[i] = pi(expanded.readUInt8(i - 1) + expanded.readUInt8(i - key.length));
  }
  expanded[128 - key.length] = pi(expanded.readUInt8(128 - key.length));
  for (let i = 127 - key.length; i >= 0; i--) {
    expanded[i] = pi(expanded.readUInt8(i + 1) ^ expanded.readUInt8(i + key.length));
  }
  return expanded;
}

/** Section 4, in place. */
function decryptBlock(block: Buffer, key: Buffer): void {
  const word = (i: number): number => block.readUInt16LE((i & 3) * 2);
  const set = (i: number, value: number): number => block.writeUInt16LE(value & 0xffff, i * 2);
  for (let round = 15; round >= 0; round--) {
    for (let i = 3; i >= 0; i--) {
      const by = ROTATIONS[i] ?? 0;
      const rotated = (word(i) >>> by) | (word(i) << (16 - by));
      const mixed = (word(i - 1) & word(i - 2)) + (~word(i - 1) & word(i - 3));
      set(i, rotated - key.readUInt16LE((round * 4 + i) * 2) - mixed);
    }
    if (round !== 11 && round !== 5) continue;
    for (let i = 3; i >= 0; i--) set(i, word(i) - key.readUInt16LE((word(i - 1) & 63) * 2));
  }
}

/** Undefined where the padding is wrong, as it is under a wrong key. */
export function decryptRc2Cbc(key: Buffer, iv: Buffer, data: Buffer): Buffer | undefined {
  if (data.length % BLOCK !== 0) return undefined;
  const expanded = expandKey(key);
  const plain = Buffer.from(data);
  for (let offset = 0; offset < plain.length; offset += BLOCK) decryptBlock(plain.subarray(offset), expanded);
  const previous = Buffer.concat([iv, data]);
  for (let i = 0; i < plain.length; i++) plain[i] = plain.readUInt8(i) ^ previous.readUInt8(i);
  const padding = plain.at(-1) ?? 0;
  return padding >= 1 && padding <= BLOCK ? plain.subarray(0, -padding) : undefined;
}
