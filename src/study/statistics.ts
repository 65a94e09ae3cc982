const CONFIDENCE = 0.95;
/** Beyond this many degrees of freedom, Student's quantile is within 0.02 % of its limit. */
const MAX_FREEDOM = 10_000;

/** P(|T| < sqrt(freedom) tan(angle)) for Student's T, by the finite series in cos(angle). */
function studentWithin(angle: number, freedom: number): number {
  const cosine = Math.cos(angle);
  const isOdd = freedom % 2 === 1;
  let sum = 0;
  for (let power = isOdd ? 1 : 0, term = cosine ** power; power < freedom - 1; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

/** Half the width of a 95 % confidence interval, in standard errors. */
export function studentFactor(degreesOfFreedom: number): number {
  const freedom = Math.min(degreesOfFreedom, MAX_FREEDOM);
  let [low, high] = [0, Math.PI / 2];
  while (high - low > 1e-13) {
    const middle = (low + high) / 2;
    if (studentWithin(middle, freedom) < CONFIDENCE) low = middle;
    else high = middle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}

/** The mean and spread of values that are seen once each, by Welford's update. */
export class Tally {
  count = 0;
  mean = 0;
  #squares = 0;

  add(value: number): void {
    const change = value - this.mean;
    this.mean += change / ++this.count;
    this.#squares += change * (value - this.mean);
  }

  /** The sample standard deviation; null for one value. */
  get deviation(): number | null {
    return this.count < 2 ? null : Math.sqrt(this.#squares / (this.count - 1));
  }

  /** Half the width of the mean's 95 % confidence interval; null for one value. */
  get margin(): number | null {
    const { deviation, count } = this;
    return deviation && (studentFactor(count - 1) * deviation) / Math.sqrt(count);
  }
}
