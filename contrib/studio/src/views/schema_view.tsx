import type { Fault, Kind } from "../api";
import { Problem, Table } from "../controls";
import { Dot } from "../graph/side_panel";
import { quote } from "../values";
import { useWorkspace } from "../workspace";
import { Definitions } from "./definitions";

const MOST_ENDS = 6;

function Properties({ kind }: { kind: Kind }) {
  return (
    <div class="chips">
      {Object.entries(kind.properties).map(([key, types]) => (
        <span class="tag">
          {key} <span class="muted">{types.join(" | ").toLowerCase()}</span>
        </span>
      ))}
    </div>
  );
}

function ends({ ends = [] }: Kind): string {
  const name = (labels: string[]) => labels.join(":") || "()";
  const lines = ends.map(({ source, target }) => `${name(source)} → ${name(target)}`);
  return (lines.length > MOST_ENDS ? [...lines.slice(0, MOST_ENDS), "…"] : lines).join("\n");
}

function Kinds({ kinds, ofNodes }: { kinds: Kind[]; ofNodes: boolean }) {
  const { openQuery } = useWorkspace();
  const title = ofNodes ? "Labels" : "Relationship types";
  const browse = ({ name }: Kind) =>
    openQuery(
      ofNodes
        ? `MATCH (n:${quote(name)}) RETURN n LIMIT 25`
        : `MATCH (a)-[r:${quote(name)}]->(b) RETURN a, r, b LIMIT 25`,
    );
  return (
    <section class="card" aria-label={title}>
      <h2>{title}</h2>
      <Table heads={["Name", "Count", ...(ofNodes ? [] : ["Between"]), "Properties"]}>
        {kinds.map((kind) => (
          <tr>
            <td class="name">
              <button class="link" onClick={() => browse(kind)}>
                {ofNodes && <Dot label={kind.name} />} {kind.name}
              </button>
            </td>
            <td class="number">{kind.count.toLocaleString("en")}</td>
            {!ofNodes && <td>{ends(kind)}</td>}
            <td>
              <Properties kind={kind} />
            </td>
          </tr>
        ))}
      </Table>
    </section>
  );
}

export function SchemaView({ fault }: { fault: Fault | null }) {
  const { schema, knowsSchema } = useWorkspace();
  if (!knowsSchema && !fault) return <main class="empty">Reading the schema…</main>;
  return (
    <main class="page">
      {fault && <Problem fault={fault} />}
      <div class="halves">
        <div class="column">
          <Kinds kinds={schema.labels} ofNodes />
          <Kinds kinds={schema.types} ofNodes={false} />
        </div>
        <Definitions />
      </div>
    </main>
  );
}
