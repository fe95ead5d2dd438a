// Which of a table's columns holds measurements, when the caller has not said.

export interface Candidate {
  readonly index: number;
  readonly name: string;
  readonly values: Float64Array;
}

/** Names of an index or a time, perhaps with a unit: "Time (s)", "elapsed_ms", "Frame #". */
const INDEX_NAME =
  /^(#|(elapsed|unix|sample|row|frame)?[ _]?(time|timestamp|datetime|date|elapsed|epoch|index|idx|id|no|nr|number|row|frame|step|tick|year|month|day|zeit|datum|temps|tiempo|fecha|时间|時間|время))([ _]?(s|ms|us|ns|sec|min|h|utc|no|id|index|number|#)|\s*[([/].*)?\.?$/i;

function stepsOf(values: Float64Array): Float64Array {
  const known = values.filter(Number.isFinite);
  return known.subarray(1).map((value, at) => value - known[at]);
}

function isMonotonic({ values }: Candidate): boolean {
  const steps = stepsOf(values);
  return steps.every((step) => step >= 0) || steps.every((step) => step <= 0);
}

const isConstant = ({ values }: Candidate): boolean => stepsOf(values).every((step) => step === 0);

/** Whether nearly all steps are the same, as a counter's are even if it skips or starts again. */
function isCounter({ values }: Candidate): boolean {
  const steps = stepsOf(values).sort();
  const usual = steps[steps.length >> 1];
  const regular = steps.filter((step) => Math.abs(step - usual) < 1e-3 * Math.abs(usual));
  return steps.length > 1 && regular.length >= 0.9 * steps.length;
}

/** The columns that may be measurements. `isAlone` says that the table has no other column, of any kind. */
export function measuredColumns(candidates: readonly Candidate[], isAlone: boolean): Candidate[] {
  const isIndex = (column: Candidate): boolean => {
    const [isNamed, rises] = [INDEX_NAME.test(column.name), isMonotonic(column) && !isConstant(column)];
    return isCounter(column) || (isAlone ? isNamed && rises : isNamed || (column.index === 0 && rises));
  };
  const others = candidates.filter((column) => !isIndex(column));
  // Noise goes up and down, so a column that does not is taken only if there is no other.
  const varying = others.filter((column) => !isMonotonic(column));
  return varying.length > 0 ? varying : others;
}
