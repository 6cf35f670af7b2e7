// Similarity search: the nearest nodes to a node, a vector or a text, and what surrounds them.
import { useEffect, useState } from "preact/hooks";

import { cypher, fetchRows } from "../api";
import { Form, Input, Select } from "../controls";
import { useTask } from "../hooks";
import { Results, type Outcome } from "../results/results";
import { quote, type GraphNode } from "../values";
import { searchTargets, useWorkspace, vectorTargetOf, type SearchTarget } from "../workspace";

const SOURCES = {
  "A node": { label: "The node, as a condition", placeholder: "node.name = 'violin'" },
  "A vector": { label: "The vector", placeholder: "[0.12, -0.4, …]" },
  "A text": { label: "The text", placeholder: "a musical instrument with strings" },
};
type Source = keyof typeof SOURCES;

interface Search {
  index: string;
  source: Source;
  input: string;
  where: string;
  k: string;
  hops: string;
}

function nameOf({ label, property }: SearchTarget): string {
  return `${quote(label)}.${quote(property)}`;
}

async function probe(search: Search, target: SearchTarget, signal: AbortSignal): Promise<object> {
  if (search.source === "A text") return { text: search.input };
  if (search.source === "A vector") {
    const vector = (search.input.match(/[^\s,[\]]+/g) ?? []).map(Number);
    if (!vector.every(Number.isFinite)) throw new Error("a vector is a list of numbers");
    return { vector };
  }
  const vector = `node.${quote(target.property)}`;
  const query = `MATCH (node:${quote(target.label)}) WHERE (\n${search.input}\n)
    AND ${vector} IS NOT NULL RETURN ${vector} AS vector LIMIT 1`;
  const [found] = (await cypher(query, {}, signal)).rows;
  if (!found) throw new Error("no node with a vector meets the condition");
  return found;
}

export function SearchView({ example }: { example: { node: GraphNode } | null }) {
  const { schema, knowsSchema, session } = useWorkspace();
  const task = useTask<Outcome>();
  const [search, setSearch] = useState<Search>({
    index: "",
    source: session.embeds_text ? "A text" : "A node",
    input: "",
    where: "",
    k: "10",
    hops: "1",
  });
  const targets = searchTargets(schema);
  const targetOf = ({ index }: Search) => targets.find((t) => nameOf(t) === index) ?? targets[0];

  const run = (wanted: Search) => {
    const target = targetOf(wanted);
    if (!target) return;
    const { where, k, hops } = wanted;
    task.start(async (signal) => {
      const body = { label: target.label, where, k: Number(k), expand: Number(hops) };
      return fetchRows(
        "knn_traverse",
        { ...body, ...(await probe(wanted, target, signal)) },
        signal,
      );
    });
  };
  useEffect(() => {
    const target = example && vectorTargetOf(schema, example.node);
    if (!target) return;
    const input = `id(node) = ${example.node.id}`;
    const wanted: Search = { ...search, index: nameOf(target), source: "A node", input };
    setSearch(wanted);
    run(wanted);
  }, [example]);

  if (!knowsSchema) return <div class="empty">Reading the schema…</div>;
  const target = targetOf(search);
  if (!target) {
    return (
      <div class="card empty">
        Similarity search needs a vector index. <a href="#schema">Make one in the schema.</a>
      </div>
    );
  }
  const field = <K extends keyof Search>(name: K) => ({
    value: search[name],
    onChange: (value: Search[K]) => setSearch({ ...search, [name]: value }),
  });
  const sources = (Object.keys(SOURCES) as Source[]).filter(
    (source) => source !== "A text" || session.embeds_text,
  );
  return (
    <div class="column">
      <Form class="card fields" onSubmit={() => run(search)}>
        <Select
          label="Index"
          options={targets.map(nameOf)}
          {...field("index")}
          value={nameOf(target)}
        />
        <Select label="Near" options={sources} {...field("source")} />
        <Input {...SOURCES[search.source]} {...field("input")} required />
        <Input label="Only nodes where" placeholder="node.year > 2000" {...field("where")} />
        <Select label="Nodes" options={["1", "5", "10", "25", "100", "500"]} {...field("k")} />
        <Select label="Hops" options={["0", "1", "2", "3"]} {...field("hops")} />
        <button class="primary">Search</button>
      </Form>
      <Results task={task}>Find the nearest nodes, and see what surrounds them.</Results>
    </div>
  );
}
