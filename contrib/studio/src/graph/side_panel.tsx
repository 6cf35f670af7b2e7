// Beside the graph: the filters by label and type, and the selected entity's properties.
import { caption, clip, isNode, show, type Entity, type GraphNode } from "../values";
import { useWorkspace, vectorTargetOf } from "../workspace";
import { colourOf } from "./appearance";

const MOST_VALUE_CHARACTERS = 5000;

export function Dot({ label }: { label: string | undefined }) {
  return <i class="dot" style={{ background: colourOf(label) }} />;
}

interface FilterProps {
  title: "Labels" | "Types";
  /** With repeats, which are counted. */
  names: string[];
  hidden: string[];
  onChange: (hidden: string[]) => void;
}

export function Filter({ title, names, hidden, onChange }: FilterProps) {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  if (counts.size === 0) return null;
  const toggle = (name: string) =>
    onChange(hidden.includes(name) ? hidden.filter((other) => other !== name) : [...hidden, name]);
  return (
    <section aria-label={title}>
      <h2>{title}</h2>
      <div class="chips">
        {[...counts].map(([name, count]) => (
          <button class="chip" aria-pressed={!hidden.includes(name)} onClick={() => toggle(name)}>
            {title === "Labels" && <Dot label={name} />}
            {name} <span class="muted">{count.toLocaleString("en")}</span>
          </button>
        ))}
      </div>
    </section>
  );
}

export interface Hit {
  node: GraphNode;
  score: number;
}

export function Ranking({ hits, onSelect }: { hits: Hit[]; onSelect: (node: GraphNode) => void }) {
  if (hits.length === 0) return null;
  return (
    <section aria-label="Scores">
      <h2>Scores</h2>
      <ul class="ranking">
        {hits.map(({ node, score }) => (
          <li>
            <button class="link" onClick={() => onSelect(node)}>
              {clip(caption(node), 80)}
            </button>
            <span class="muted">{score.toPrecision(3)}</span>
          </li>
        ))}
      </ul>
    </section>
  );
}

interface InspectorProps {
  entity: Entity;
  onExpand: (node: GraphNode) => void;
  onDismiss: (node: GraphNode) => void;
}

export function Inspector({ entity, onExpand, onDismiss }: InspectorProps) {
  const { schema, findSimilar } = useWorkspace();
  const node = isNode(entity) ? entity : null;
  return (
    <>
      <h2>
        {node ? "Node" : "Relationship"} {entity.id}
      </h2>
      <div class="chips">
        {(isNode(entity) ? entity.labels : [entity.type]).map((name) => (
          <span class="chip">
            {node && <Dot label={name} />}
            {name}
          </span>
        ))}
      </div>
      {node && (
        <div class="toolbar">
          <button onClick={() => onExpand(node)}>Expand</button>
          {vectorTargetOf(schema, node) && (
            <button onClick={() => findSimilar(node)}>Find similar</button>
          )}
          <button onClick={() => onDismiss(node)}>Dismiss</button>
        </div>
      )}
      <dl>
        {Object.entries(entity.properties).map(([key, value]) => (
          <>
            <dt>{key}</dt>
            <dd>{clip(show(value), MOST_VALUE_CHARACTERS)}</dd>
          </>
        ))}
      </dl>
    </>
  );
}
