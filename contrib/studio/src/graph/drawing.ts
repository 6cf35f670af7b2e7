// Keeps a Cytoscape canvas in step with a subgraph.
import cytoscape from "cytoscape";
import type { Core, ElementDefinition, EventObject, Position, SingularData } from "cytoscape";

import { caption, clip, isNode, type Entity, type GraphNode } from "../values";
import { colourOf, stylesheet, themeColour } from "./appearance";
import { arrange } from "./layout";
import { drawnRelationships, type Subgraph } from "./subgraph";

const CROWDED_ELEMENTS = 1000;
const ELEMENTS_AT_ONCE = 500;
const MARGIN = 36;
const MOST_FITTED_ZOOM = 1.4;
const MOST_IMAGE_PIXELS = 4000;

interface Listener {
  select: (entity: Entity | null) => void;
  expand: (node: GraphNode) => void;
}

function elementId(entity: Entity): string {
  return `${isNode(entity) ? "n" : "r"}${entity.id}`;
}

function entityOf(element: SingularData): Entity {
  return element.scratch("_entity") as Entity;
}

function definition(entity: Entity, positions: Map<number, Position>): ElementDefinition {
  const [id, scratch] = [elementId(entity), { _entity: entity }];
  if (isNode(entity)) {
    const data = { id, caption: clip(caption(entity), 32), colour: colourOf(entity.labels[0]) };
    return { data, scratch, position: positions.get(entity.id) };
  }
  const ends = { source: `n${entity.source}`, target: `n${entity.target}` };
  return { data: { id, caption: clip(entity.type, 24), ...ends }, scratch };
}

export class Drawing {
  private readonly canvas: Core;
  private crowded = false;

  constructor(container: HTMLElement, listener: Listener) {
    this.canvas = cytoscape({
      container,
      style: stylesheet(false),
      minZoom: 0.02,
      maxZoom: 4,
      boxSelectionEnabled: false,
      textureOnViewport: true,
    });
    this.canvas.on("tap", ({ target }: EventObject) => {
      container.focus();
      listener.select(target === this.canvas ? null : entityOf(target as SingularData));
    });
    this.canvas.on("dbltap", "node", ({ target }: EventObject) =>
      listener.expand(entityOf(target as SingularData) as GraphNode),
    );
  }

  destroy(): void {
    this.canvas.destroy();
  }

  /** Works in slices, so that the page stays responsive. */
  async show(graph: Subgraph, signal: AbortSignal): Promise<void> {
    const { canvas } = this;
    const placed = new Map(canvas.nodes().map((n) => [entityOf(n).id, { ...n.position() }]));
    const positions = await arrange(graph, placed, signal);
    if (signal.aborted) return;

    const entities = [...graph.nodes.values(), ...drawnRelationships(graph)];
    if (this.crowded !== entities.length > CROWDED_ELEMENTS) {
      this.crowded = !this.crowded;
      this.restyle();
    }
    const wanted = new Set(entities.map(elementId));
    canvas.remove(canvas.elements().filter((element) => !wanted.has(element.id())));
    const fresh = entities.filter((entity) => !canvas.hasElementWithId(elementId(entity)));
    if (fresh.some(isNode)) this.frame([...positions.values()]);
    while (fresh.length > 0) {
      canvas.add(fresh.splice(0, ELEMENTS_AT_ONCE).map((entity) => definition(entity, positions)));
      if (fresh.length > 0) await new Promise((resolve) => setTimeout(resolve));
      if (signal.aborted as boolean) return;
    }
  }

  restyle(): void {
    this.canvas.style(stylesheet(this.crowded));
  }

  filter(isShown: (entity: Entity) => boolean): void {
    this.canvas.batch(() =>
      this.canvas.elements().forEach((e) => void e.toggleClass("filtered", !isShown(entityOf(e)))),
    );
  }

  emphasize(nodes: GraphNode[]): void {
    for (const node of nodes) this.canvas.getElementById(elementId(node)).addClass("found");
  }

  /** Marks the entity, and brings it into view. */
  select(entity: Entity | null): void {
    const { canvas } = this;
    canvas.elements(":selected").unselect();
    if (!entity) return;
    const element = canvas.getElementById(elementId(entity)).select();
    const [box, view] = [element.boundingBox(), canvas.extent()];
    if (box.x2 < view.x1 || box.x1 > view.x2 || box.y2 < view.y1 || box.y1 > view.y2) {
      canvas.center(element);
    }
  }

  fit(): void {
    this.frame(this.canvas.nodes(":visible").map((node) => node.position()));
  }

  zoom(factor: number): void {
    const { canvas } = this;
    const renderedPosition = { x: canvas.width() / 2, y: canvas.height() / 2 };
    canvas.zoom({ level: canvas.zoom() * factor, renderedPosition });
  }

  pan(x: number, y: number): void {
    this.canvas.panBy({ x, y });
  }

  image(): Blob {
    const { w, h } = this.canvas.elements().boundingBox();
    const scale = Math.min(2, MOST_IMAGE_PIXELS / Math.max(w, h));
    return this.canvas.png({ output: "blob", full: true, scale, bg: themeColour("surface") });
  }

  private frame(positions: Position[]): void {
    if (positions.length === 0) return;
    const canvas = this.canvas.resize();
    const [xs, ys] = [positions.map(({ x }) => x), positions.map(({ y }) => y)];
    const [left, right] = [Math.min(...xs) - MARGIN, Math.max(...xs) + MARGIN];
    const [top, bottom] = [Math.min(...ys), Math.max(...ys) + MARGIN / 2];
    const zoom = Math.max(
      canvas.minZoom(),
      Math.min(
        MOST_FITTED_ZOOM,
        (canvas.width() - 2 * MARGIN) / (right - left),
        (canvas.height() - 2 * MARGIN) / (bottom - top),
      ),
    );
    const x = (canvas.width() - zoom * (left + right)) / 2;
    canvas.viewport({ zoom, pan: { x, y: (canvas.height() - zoom * (top + bottom)) / 2 } });
  }
}
