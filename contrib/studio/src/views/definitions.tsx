// Lists, makes and drops indexes and constraints.
import { useState } from "preact/hooks";

import { cypher, type Definition } from "../api";
import { Form, Input, Problem, Select, Table } from "../controls";
import { useTask } from "../hooks";
import { quote } from "../values";
import { useWorkspace } from "../workspace";

/** Each kind's command, before its name and after its pattern. */
const KINDS = {
  "Range index": ["INDEX", (keys) => `ON (${keys})`],
  "Full-text index": ["FULLTEXT INDEX", (keys) => `ON EACH [${keys}]`],
  "Vector index": ["VECTOR INDEX", (keys) => `ON (${keys})`],
  "Unique constraint": ["CONSTRAINT", (keys) => `REQUIRE (${keys}) IS UNIQUE`],
  "Existence constraint": ["CONSTRAINT", (keys) => `REQUIRE ${keys} IS NOT NULL`],
  "Key constraint": ["CONSTRAINT", (keys) => `REQUIRE (${keys}) IS KEY`],
} satisfies Record<string, [string, (keys: string) => string]>;
type KindName = keyof typeof KINDS;

function NewDefinition({ onRun }: { onRun: (command: string) => void }) {
  const { schema } = useWorkspace();
  const [kind, setKind] = useState<KindName>("Range index");
  const [entity, setEntity] = useState<"Nodes" | "Relationships">("Nodes");
  const [owner, setOwner] = useState("");
  const [keys, setKeys] = useState("");
  const [name, setName] = useState("");

  const owners = entity === "Nodes" ? schema.labels : schema.types;
  const pattern = entity === "Nodes" ? `(x:${quote(owner)})` : `()-[x:${quote(owner)}]-()`;
  const [words, ending] = KINDS[kind];
  const properties = keys.split(",").map((key) => `x.${quote(key.trim())}`);
  const head = `CREATE ${words} ${name && quote(name)}`.trim();
  const command = `${head} FOR ${pattern} ${ending(properties.join(", "))}`;
  return (
    <section class="card" aria-label="New index or constraint">
      <h2>New index or constraint</h2>
      <Form class="fields" onSubmit={() => onRun(command)}>
        <Select
          label="Kind"
          options={Object.keys(KINDS) as KindName[]}
          value={kind}
          onChange={setKind}
        />
        <Select
          label="On"
          options={["Nodes", "Relationships"]}
          value={entity}
          onChange={setEntity}
        />
        <Input
          label={entity === "Nodes" ? "Label" : "Type"}
          value={owner}
          onChange={setOwner}
          suggestions={owners.map((known) => known.name)}
          required
        />
        <Input
          label="Properties"
          placeholder="first, second"
          value={keys}
          onChange={setKeys}
          suggestions={Object.keys(owners.find((known) => known.name === owner)?.properties ?? {})}
          required
        />
        <Input label="Name" placeholder="optional" value={name} onChange={setName} />
        <button class="primary">Create</button>
        {owner && keys && <code class="preview">{command}</code>}
      </Form>
    </section>
  );
}

interface ListProps {
  title: string;
  definitions: Definition[];
  onDrop?: (name: string) => void;
}

function DefinitionList({ title, definitions, onDrop }: ListProps) {
  return (
    <section class="card" aria-label={title}>
      <h2>{title}</h2>
      <Table heads={["Name", "Kind", "On", ""]}>
        {definitions.map(({ name, type, labelsOrTypes, properties, owningConstraint, state }) => (
          <tr key={name}>
            <td>{name}</td>
            <td>
              {type.replaceAll("_", " ").toLowerCase()}{" "}
              {state && state !== "ONLINE" && <span class="tag">{state.toLowerCase()}</span>}
            </td>
            <td>
              {labelsOrTypes && `${labelsOrTypes.join(" | ")} (${properties?.join(", ") ?? ""})`}
            </td>
            <td class="action">
              {onDrop && !owningConstraint && (
                <button
                  class="link danger"
                  aria-label={`Drop ${name}`}
                  onClick={() => onDrop(name)}
                >
                  Drop
                </button>
              )}
            </td>
          </tr>
        ))}
      </Table>
    </section>
  );
}

export function Definitions() {
  const { schema, session, refreshSchema } = useWorkspace();
  const { progress, start, cancel } = useTask();
  const run = (command: string) =>
    start((signal) => cypher(command, {}, signal).then(refreshSchema));
  const dropping = (word: string) => (name: string) => {
    const command = `DROP ${word} ${quote(name)}`;
    if (confirm(`${command}?`)) run(command);
  };
  const mayChange = !session.read_only && progress.state !== "running";
  return (
    <div class="column">
      <DefinitionList
        title="Indexes"
        definitions={schema.indexes}
        onDrop={mayChange ? dropping("INDEX") : undefined}
      />
      <DefinitionList
        title="Constraints"
        definitions={schema.constraints}
        onDrop={mayChange ? dropping("CONSTRAINT") : undefined}
      />
      {!session.read_only && <NewDefinition onRun={run} />}
      {progress.state === "failed" && <Problem fault={progress.fault} />}
      {progress.state === "running" && (
        <p class="muted" role="status">
          Working. Leaving this page cancels it. <button onClick={cancel}>Cancel</button>
        </p>
      )}
    </div>
  );
}
