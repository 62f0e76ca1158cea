// Both pages use this. Each has the elements note, login, command and secret.
const $ = id => document.getElementById(id), say = text => $("note").textContent = text;
let secret;
// A page that came over plain HTTP gets no SHA-256 from the browser.
function sha256(text) {
  const primes = [], fraction = root => root % 1 * 2 ** 32 | 0, turn = (x, n) => x >>> n | x << 32 - n;
  for (let n = 2; n < 312; n++) if (primes.every(prime => n % prime)) primes.push(n);
  const bytes = new TextEncoder().encode(text), words = new Int32Array((bytes.length + 72 >> 6) * 16);
  [...bytes, 128].forEach((byte, at) => words[at >> 2] |= byte << 24 - at % 4 * 8);
  words[words.length - 1] = bytes.length * 8;
  let hash = primes.slice(0, 8).map(prime => fraction(Math.sqrt(prime)));
  for (let at = 0; at < words.length; at += 16) {
    const w = [...words.slice(at, at + 16)];
    hash = primes.reduce(([a, b, c, d, e, f, g, h], prime, i) => {
      const x = w[i + 1], y = w[i + 14];
      w.push(w[i] + (turn(x, 7) ^ turn(x, 18) ^ x >>> 3) + w[i + 9] + (turn(y, 17) ^ turn(y, 19) ^ y >>> 10) | 0);
      h += (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + (e & f ^ ~e & g) + fraction(Math.cbrt(prime)) + w[i];
      return [h + (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + (a & b ^ a & c ^ b & c) | 0, a, b, c, d + h | 0, e, f, g];
    }, hash).map((word, i) => word + hash[i] | 0);
  }
  return hash.map(word => (word >>> 0).toString(16).padStart(8, "0")).join("");
}
// The page logs in by itself, and "omit" keeps the browser out of it: its prompt cannot say where to
// get the login, and not every browser knows Digest with SHA-256.
async function api(uri, fields) {
  const method = fields ? "POST" : "GET";
  const send = headers => fetch(uri, {method, headers, credentials: "omit", body: fields && new URLSearchParams(fields)})
    .catch(() => { throw Error("The node does not answer. Check that you are on its network.") });
  let reply = await send();
  if (reply.status == 401) {
    const [, realm, nonce] = reply.headers.get("WWW-Authenticate").match(/realm="(.*?)".*nonce="(.*?)"/);
    if (secret) {
      const cnonce = crypto.getRandomValues(new Uint32Array(1))[0];
      const response = sha256([sha256(`spore:${realm}:${secret}`), nonce, "00000001", cnonce, "auth", sha256(method + ":" + uri)].join(":"));
      reply = await send({Authorization: `Digest username="spore", realm="${realm}", uri="${uri}", algorithm=SHA-256, qop=auth, nonce="${nonce}", nc=00000001, cnonce="${cnonce}", response="${response}"`});
    }
    $("command").textContent = "spore key password --id " + realm.slice(-8);
    $("login").hidden = reply.status != 401;
    if (reply.status == 401) {
      $("secret").focus();
      throw Error(secret ? "That is not this node's login." : "Log in first.");
    }
  }
  const body = await reply.json();
  if (!reply.ok) throw Error(body.error);
  return body;
}
