import { useEffect, useState } from "preact/hooks";

import { cypher, fetchJson } from "../api";
import { Input } from "../controls";
import { Editor } from "../editor/editor";
import { useStored, useTask } from "../hooks";
import type { Plan } from "../results/plan_tree";
import { Results, type Outcome } from "../results/results";
import { isMap, parseExactly, type ValueMap } from "../values";
import { useWorkspace } from "../workspace";
import { QueryLibrary, type Draft } from "./query_library";

const MOST_HISTORY = 50;
const MOST_REMEMBERED_CHARACTERS = 20_000;
const SAMPLE = "MATCH (n) WITH n LIMIT 25\nOPTIONAL MATCH (n)-[r]->(m)\nRETURN n, r, m LIMIT 100";
// Only decides whether completion is refreshed, so a false match does no harm.
const MAY_CHANGE_SCHEMA = /\b(CREATE|INSERT|MERGE|SET|REMOVE|DELETE|DROP)\b/i;

function parseParameters(text: string): ValueMap {
  try {
    const value = parseExactly(text.trim() || "{}");
    if (isMap(value)) return value;
  } catch {
    // Reported below.
  }
  throw new Error('the parameters must be a JSON object, such as {"name": "Ada"}');
}

export function QueryView({ opened }: { opened: { query: string } | null }) {
  const { session, refreshSchema, openQuery } = useWorkspace();
  const [history, setHistory] = useStored<Draft[]>(`history.${session.graph}`, []);
  const [query, setQuery] = useState(history[0]?.query ?? "");
  const [params, setParams] = useState(history[0]?.params ?? "");
  const [sent, setSent] = useState("");
  const task = useTask<Outcome>();

  const submit = (text: string, mode: "run" | "explain" | "profile") => {
    if (!text.trim()) return;
    setSent(text);
    if (text.length + params.length <= MOST_REMEMBERED_CHARACTERS) {
      const others = history.filter((entry) => entry.query !== text || entry.params !== params);
      setHistory([{ query: text, params }, ...others].slice(0, MOST_HISTORY));
    }
    task.start(async (signal) => {
      const body = { query: text, params: parseParameters(params), analyze: mode === "profile" };
      if (mode !== "run") return fetchJson<Plan>("explain", body, signal);
      const rows = await cypher(text, body.params, signal);
      if (MAY_CHANGE_SCHEMA.test(text)) refreshSchema();
      return rows;
    });
  };
  useEffect(() => {
    if (!opened) return;
    setQuery(opened.query);
    submit(opened.query, "run");
  }, [opened]);
  const load = (draft: Draft) => {
    setQuery(draft.query);
    setParams(draft.params);
  };

  const { progress } = task;
  const fault = progress.state === "failed" && query === sent ? progress.fault : null;
  return (
    <>
      <div class="column">
        <section class="card" aria-label="Editor">
          <Editor text={query} fault={fault} onChange={setQuery} onRun={(q) => submit(q, "run")} />
          <div class="toolbar editor-actions">
            <button class="primary" onClick={() => submit(query, "run")}>
              Run <kbd>Ctrl+Enter</kbd>
            </button>
            <button onClick={() => submit(query, "explain")} title="Show the plan">
              Explain
            </button>
            <button
              onClick={() => submit(query, "profile")}
              title="Run the query, count its rows, and undo its writes"
            >
              Profile
            </button>
            <Input label="Parameters" value={params} onChange={setParams} placeholder="{}" />
          </div>
        </section>
        <Results task={task}>
          Write a query, or
          <button onClick={() => openQuery(SAMPLE)}>Show a sample of the graph</button>
        </Results>
      </div>
      <QueryLibrary
        current={{ query, params }}
        history={history}
        onLoad={load}
        onHistory={setHistory}
      />
    </>
  );
}
