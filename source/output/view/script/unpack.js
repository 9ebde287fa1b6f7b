/**
 * The arrays of packing.h.
 * @param {string} base64
 * @returns {Promise<Uint32Array[]>}
 */
async function unpack(base64) {
  const text = atob(base64);
  const deflated = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const stream = /** @type {ReadableStream<Uint8Array>} */ (new Response(deflated).body);
  const bytes = new Uint8Array(await new Response(stream.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());

  let position = 0;
  const next = () => {
    let number = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = bytes[position++];
      number += (byte % 128) * weight;
      if (byte < 128) return number;
    }
  };
  const arrays = [];
  while (position < bytes.length) {
    const array = new Uint32Array(next());
    for (let i = 0, last = 0; i < array.length; ++i) {
      const step = next();
      array[i] = last += step % 2 ? -(step + 1) / 2 : step / 2;
    }
    arrays.push(array);
  }
  return arrays;
}

/**
 * @param {PackedReals} packed
 * @param {Uint32Array[]} arrays
 */
function unpackReals(packed, arrays) {
  const step = (packed.high - packed.low) / packed.steps;
  return new Float32Array(arrays[packed.array]).map((count) => packed.low + count * step);
}
