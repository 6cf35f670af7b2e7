import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { faultOf } from "../api";
import { Notice } from "../controls";
import { count, isNode, type Entity, type GraphNode, type Value } from "../values";
import { useWorkspace } from "../workspace";
import { Drawing } from "./drawing";
import { Filter, Inspector, Ranking, type Hit } from "./side_panel";
import * as subgraph from "./subgraph";

const PAN_PIXELS = 80;
const ZOOM_STEP = 1.3;

interface Props {
  initial: subgraph.Subgraph;
  hits: Hit[];
  drawing: RefObject<Drawing | null>;
}

export function GraphView({ initial, hits, drawing }: Props) {
  const { theme } = useWorkspace();
  const container = useRef<HTMLDivElement>(null);
  const [graph, setGraph] = useState(initial);
  const [drawn, setDrawn] = useState<subgraph.Subgraph | null>(null);
  const [selected, select] = useState<Entity | null>(null);
  const [hiddenLabels, hideLabels] = useState<string[]>([]);
  const [hiddenTypes, hideTypes] = useState<string[]>([]);
  const [message, setMessage] = useState("");
  const nodes = useMemo(() => [...graph.nodes.values()], [graph]);
  const relationships = useMemo(() => subgraph.drawnRelationships(graph), [graph]);

  const add = (fetching: Promise<Value[]>, report: (found: number) => string) =>
    void fetching.then(
      (rows) => {
        if (rows.length > 0) setGraph((current) => subgraph.extend(current, rows));
        setMessage(report(rows.length));
      },
      (error: unknown) => setMessage(faultOf(error).message),
    );
  const expand = (node: GraphNode) =>
    add(subgraph.fetchNeighbours(graph, node.id), (found) => {
      if (found === 0) return "This node has no further relationships.";
      return found < subgraph.EXPANSION_STEP ? "" : `Added ${found}. Expand again for more.`;
    });
  const connect = () =>
    add(subgraph.fetchConnections(graph), (found) =>
      found > relationships.length ? "" : "No further relationships join these nodes.",
    );
  const dismiss = (node: GraphNode) => {
    setGraph(subgraph.withoutNode(graph, node.id));
    select(null);
  };
  const isShown = (entity: Entity): boolean => {
    if (isNode(entity)) return !entity.labels.some((label) => hiddenLabels.includes(label));
    const ends = [entity.source, entity.target].map((id) => graph.nodes.get(id));
    return !hiddenTypes.includes(entity.type) && ends.every((end) => end && isShown(end));
  };

  const latestExpand = useRef(expand);
  latestExpand.current = expand;
  useLayoutEffect(() => {
    if (!container.current) return;
    const made = new Drawing(container.current, { select, expand: (n) => latestExpand.current(n) });
    drawing.current = made;
    add(subgraph.fetchMissingEnds(graph), () => "");
    return () => made.destroy();
  }, []);
  useLayoutEffect(() => {
    const controller = new AbortController();
    void drawing.current?.show(graph, controller.signal).then(() => {
      if (!controller.signal.aborted) setDrawn(graph);
    });
    return () => controller.abort();
  }, [graph]);
  useEffect(() => drawing.current?.restyle(), [theme]);
  useEffect(() => drawing.current?.filter(isShown), [drawn, hiddenLabels, hiddenTypes]);
  useEffect(() => drawing.current?.emphasize(hits.map((hit) => hit.node)), [drawn]);
  useEffect(() => drawing.current?.select(selected), [selected]);

  const step = (by: number) => {
    const order = [...nodes, ...relationships].filter(isShown);
    const same = (e: Entity) => e.id === selected?.id && isNode(e) === isNode(selected);
    const index = order.findIndex(same);
    select(order.at(index < 0 ? Math.min(by, 0) : (index + by) % order.length) ?? null);
  };
  const node = selected && isNode(selected) ? selected : null;
  const onKey = (event: KeyboardEvent) => {
    const move = (x: number, y: number) => () =>
      event.shiftKey ? drawing.current?.pan(-x * PAN_PIXELS, -y * PAN_PIXELS) : step(x + y);
    const actions: Record<string, () => unknown> = {
      ArrowLeft: move(-1, 0),
      ArrowRight: move(1, 0),
      ArrowUp: move(0, -1),
      ArrowDown: move(0, 1),
      Enter: () => node && expand(node),
      Delete: () => node && dismiss(node),
      Escape: () => select(null),
      "+": () => drawing.current?.zoom(ZOOM_STEP),
      "-": () => drawing.current?.zoom(1 / ZOOM_STEP),
      "0": () => drawing.current?.fit(),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };

  return (
    <div class="graph">
      <div class="stage">
        <div
          class="canvas"
          ref={container}
          tabIndex={0}
          role="application"
          aria-label="Graph"
          aria-busy={drawn !== graph}
          onKeyDown={onKey}
        />
        <div class="messages">
          {graph.cut && (
            <Notice>
              The graph is cut: at most {count(subgraph.MOST_NODES, "node")} and{" "}
              {count(subgraph.MOST_RELATIONSHIPS, "relationship")} are drawn.
            </Notice>
          )}
          {message && <Notice>{message}</Notice>}
        </div>
        <div class="toolbar">
          <span class="muted">
            {drawn === graph
              ? `${count(nodes.length, "node")}, ${count(relationships.length, "relationship")}`
              : "Arranging…"}
          </span>
          <button onClick={connect} title="Add the relationships among these nodes">
            Connect
          </button>
          <button onClick={() => drawing.current?.zoom(1 / ZOOM_STEP)} aria-label="Zoom out">
            −
          </button>
          <button onClick={() => drawing.current?.zoom(ZOOM_STEP)} aria-label="Zoom in">
            +
          </button>
          <button onClick={() => drawing.current?.fit()}>Fit</button>
        </div>
      </div>
      <aside>
        <Ranking hits={hits.filter((hit) => graph.nodes.has(hit.node.id))} onSelect={select} />
        <Filter
          title="Labels"
          names={nodes.flatMap(({ labels }) => labels)}
          hidden={hiddenLabels}
          onChange={hideLabels}
        />
        <Filter
          title="Types"
          names={relationships.map(({ type }) => type)}
          hidden={hiddenTypes}
          onChange={hideTypes}
        />
        <section aria-label="Inspector" aria-live="polite">
          {selected ? (
            <Inspector entity={selected} onExpand={expand} onDismiss={dismiss} />
          ) : (
            <p class="muted">
              Click to inspect, and double-click to expand. From the keyboard, the arrows select and
              Enter expands.
            </p>
          )}
        </section>
      </aside>
    </div>
  );
}
