/**
 * Bands between points of a colour map.
 * @param {number[]} stops
 */
function bandsOf(stops) {
  return Array.from({ length: nBands }, (_, band) => {
    const place = 0.9999 * (stops.length - 1) * band / (nBands - 1);
    const [first, second] = stops.slice(Math.floor(place));
    return [0, 8, 16].reduce((rgb, shift) => {
      const [from, to] = [first, second].map((stop) => (stop >> shift) & 255);
      return rgb | Math.round(from + (place % 1) * (to - from)) << shift;
    }, 0);
  });
}

const viridis = bandsOf([0x482878, 0x34608d, 0x1f988b, 0x6dcd59, 0xfde725]);
const blueToRed = bandsOf([0x2166ac, 0x92c5de, 0xf7f7f7, 0xf4a582, 0xb2182b]);

/**
 * With so many digits, and no trailing zeros.
 * @param {number} value
 */
function formatNumber(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e6) ? rounded.toExponential() : String(rounded);
}

/**
 * So many digits, and more for a narrow range far from zero. The values have single precision.
 * @param {number} least
 * @param {number} low
 * @param {number} high
 */
function digitsOfRange(least, low, high) {
  return Math.min(8, least + Math.max(0, Math.round(Math.log10(Math.max(-low, high) / (high - low))) || 0));
}

/** @param {Field} field */
function peakIsLeast(field) {
  return field.label.startsWith("min ");
}

/**
 * One scale for some fields. It ends at their peak, which leaves out singular places as the tables do.
 * @param {Field[]} fields
 * @param {boolean} isDifference
 * @returns {ColourScale}
 */
function scaleOf(fields, isDifference) {
  let low = Math.min(...fields.map((field) => (field.peak && peakIsLeast(field) ? field.peak.value : field.low)));
  let high = Math.max(...fields.map((field) => (field.peak && !peakIsLeast(field) ? field.peak.value : field.high)));
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (isDifference) [low, high] = [-size, size];

  // The round-off of a constant must not look like a pattern.
  if (high - low <= 2e-6 * size) [low, high] = [low - (size || 1) / 20, high + (size || 1) / 17];
  return { low, high, colours: isDifference ? blueToRed : viridis };
}
