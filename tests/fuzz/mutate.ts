// Seeded damage to a sound input. Text is changed by whole tokens, since random bytes seldom get past the first check.

const EXTREMES = ['0', '-1', '1', '0.5', '1e308', '-1e308', '1e-320', '2147483648', '4294967295', '99999999', '1e999'];
const ODDITIES = ['NaN', 'null', '""', '"', '[]', '{}', ',', ';', '\n', '\r', '\t', '#', '\0', 'é', '__proto__'];

const pick = (random, list) => list[Math.floor(random() * list.length)];

export function mutateText(random, text, words = ODDITIES) {
  const tokens = text.match(/\d[\d.]*(?:e[+-]?\d+)?|\w+|\s+|=>|[-+*/<>=!&|?]+|./gs);
  for (let changes = 1 + Math.floor(3 * random() ** 2); changes > 0; changes--) {
    const at = Math.floor(random() * tokens.length);
    const length = 1 + Math.floor(20 * random() ** 4);
    const kindOf = (token) => [/^\d/, /^\w/, /^[-+*/<>=!&|]/].findIndex((kind) => kind.test(token));
    const placesOf = (kind) => tokens.flatMap((token, k) => (kindOf(token) === kind ? [k] : []));
    pick(random, [
      () => tokens.splice(pick(random, placesOf(0)) ?? at, 1, pick(random, EXTREMES)),
      () => tokens.splice(pick(random, placesOf(1)) ?? at, 1, pick(random, words)),
      () => tokens.splice(at, 1, tokens[pick(random, placesOf(kindOf(tokens[at])))]),
      () => tokens.splice(at, 1, pick(random, words)),
      () => tokens.splice(at, length),
      () =>
        tokens.splice(
          at,
          0,
          tokens
            .slice(at, at + length)
            .join('')
            .repeat(1 + Math.floor(3000 * random() ** 8)),
        ),
    ])();
    if (tokens.length === 0) break;
  }
  return tokens.join('');
}

export function mutateBytes(random, original) {
  const bytes = Uint8Array.from(original);
  // Headers come first, and hold the sizes.
  const place = () => Math.floor(bytes.length * random() ** 3);
  if (random() < 0.15) return bytes.subarray(0, place());
  for (let changes = 1 + Math.floor(4 * random() ** 2); changes > 0; changes--) {
    const at = place();
    bytes.fill(pick(random, [0, 0x7f, 0x80, 0xff, Math.floor(256 * random())]), at, at + pick(random, [1, 1, 2, 4]));
  }
  return bytes;
}

/** A file of text, damaged as text or as bytes. */
export function mutateFile(random, text) {
  const encode = (value) => new TextEncoder().encode(value);
  return random() < 0.8 ? encode(mutateText(random, text)) : mutateBytes(random, encode(text));
}
