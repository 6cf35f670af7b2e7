// PostgreSQL's EXPLAIN (FORMAT JSON), as a tree of operators.

interface Operator {
  "Node Type": string;
  "Custom Plan Provider"?: string;
  "Plan Rows": number;
  "Actual Rows"?: number;
  "Actual Loops"?: number;
  "Actual Total Time"?: number;
  Plans?: Operator[];
}

export interface Plan {
  Plan: Operator;
}

// Each other field that holds text is a detail of the operator.
const NOT_DETAILS = ["Node Type", "Custom Plan Provider", "Parent Relationship", "Alias"];

function total(operator: Operator, figure: "Actual Rows" | "Actual Total Time"): number {
  return (operator[figure] ?? 0) * (operator["Actual Loops"] ?? 1);
}

function Branch({ operator, wholeTime }: { operator: Operator; wholeTime: number }) {
  const details = Object.entries(operator).filter(
    ([name, value]) => typeof value === "string" && !NOT_DETAILS.includes(name),
  );
  const time = total(operator, "Actual Total Time");
  return (
    <li>
      <div class="operator">
        <div>
          <strong>{operator["Custom Plan Provider"] ?? operator["Node Type"]}</strong>
          {details.map(([name, value]) => (
            <span class="detail">
              <span class="muted">{name}</span> <code>{value}</code>
            </span>
          ))}
        </div>
        <span class="muted">{operator["Plan Rows"].toLocaleString("en")} estimated</span>
        {operator["Actual Rows"] !== undefined && (
          <>
            <span>{Math.round(total(operator, "Actual Rows")).toLocaleString("en")} actual</span>
            <span>{time.toFixed(2)} ms</span>
            <progress max={wholeTime} value={time} aria-label="Share of the time" />
          </>
        )}
      </div>
      {operator.Plans && (
        <ul class={operator.Plans.length > 1 ? "fork" : "chain"}>
          {operator.Plans.map((child) => (
            <Branch operator={child} wholeTime={wholeTime} />
          ))}
        </ul>
      )}
    </li>
  );
}

export function PlanTree({ plan }: { plan: Plan }) {
  return (
    <ul class="plan" tabIndex={0} aria-label="Plan">
      <Branch operator={plan.Plan} wholeTime={total(plan.Plan, "Actual Total Time")} />
    </ul>
  );
}
