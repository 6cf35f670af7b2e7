// What a query or a search came to: a graph, a table, a plan or a failure.
import type { ComponentChildren } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";

import type { Rows } from "../api";
import { Notice, Problem, Segments } from "../controls";
import type { Drawing } from "../graph/drawing";
import { GraphView } from "../graph/graph_view";
import type { Hit } from "../graph/side_panel";
import { EMPTY, extend } from "../graph/subgraph";
import type { Task } from "../hooks";
import { count, isNode, isNumber, show } from "../values";
import { asCsv, asJson, download } from "./export";
import { PlanTree, type Plan } from "./plan_tree";
import { RowTable } from "./row_table";

export type Outcome = Rows | Plan;

const MOST_HITS = 100;

/** What a search found: rows with a node and a score, less those that a traversal added. */
function hitsOf({ rows }: Rows): Hit[] {
  const hits = rows.flatMap(({ node = null, score = null, depth }) =>
    isNode(node) && isNumber(score) && !depth ? { node, score: Number(show(score)) } : [],
  );
  return hits.slice(0, MOST_HITS);
}

function RowResults({ result, took }: { result: Rows; took: string }) {
  const graph = useMemo(() => extend(EMPTY, result.rows), [result]);
  const drawable = graph.nodes.size + graph.relationships.size > 0;
  const [form, setForm] = useState<"Graph" | "Table">(drawable ? "Graph" : "Table");
  const drawing = useRef<Drawing | null>(null);
  const saveImage = () => {
    if (drawing.current) download("graph.png", drawing.current.image());
  };
  return (
    <>
      <div class="toolbar heading">
        {drawable && (
          <Segments label="Form" options={["Graph", "Table"]} value={form} onChange={setForm} />
        )}
        <span class="muted grow" role="status">
          {count(result.rows.length, "row")} in {took}
        </span>
        <span class="muted">Export</span>
        <button onClick={() => download("result.csv", asCsv(result))}>CSV</button>
        <button onClick={() => download("result.json", asJson(result))}>JSON</button>
        {form === "Graph" && <button onClick={saveImage}>PNG</button>}
      </div>
      {result.truncated && (
        <Notice>
          The result is cut after {count(result.rows.length, "row")}, and so are its exports.{" "}
          <code>tendril export</code> writes a result of any size.
        </Notice>
      )}
      {drawable && (
        <div class="pane" hidden={form !== "Graph"}>
          <GraphView initial={graph} hits={hitsOf(result)} drawing={drawing} />
        </div>
      )}
      {form === "Table" && <RowTable {...result} />}
    </>
  );
}

function content({ progress, cancel }: Task<Outcome>, idle: ComponentChildren) {
  switch (progress.state) {
    case "idle":
      return <div class="empty">{idle}</div>;
    case "cancelled":
      return <div class="empty">Cancelled.</div>;
    case "running":
      return (
        <div class="empty">
          Running… <button onClick={cancel}>Cancel</button>
        </div>
      );
    case "failed":
      return <Problem fault={progress.fault} />;
    case "done": {
      const { value, milliseconds } = progress;
      const took = `${Math.round(milliseconds).toLocaleString("en")} ms`;
      if ("Plan" in value) return <PlanTree plan={value} />;
      if (value.columns.length === 0) return <div class="empty">Done in {took}.</div>;
      return <RowResults key={value} result={value} took={took} />;
    }
  }
}

export function Results({ task, children }: { task: Task<Outcome>; children: ComponentChildren }) {
  return (
    <section class="card results" aria-label="Results">
      {content(task, children)}
    </section>
  );
}
