// Places nodes by a force simulation. Cytoscape's own is quadratic and blocks the page.
import type { Position } from "cytoscape";
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import type { SimulationNodeDatum } from "d3-force";

import { drawnRelationships, type Subgraph } from "./subgraph";

const SLICE_MILLISECONDS = 20;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

interface Body extends SimulationNodeDatum {
  id: number;
}

/** Nodes that are in `placed` stay there. Returns early, with nonsense, once aborted. */
export async function arrange(
  graph: Subgraph,
  placed: Map<number, Position>,
  signal: AbortSignal,
): Promise<Map<number, Position>> {
  const ids = [...graph.nodes.keys()];
  if (ids.every((id) => placed.has(id))) return placed;

  const links = drawnRelationships(graph).map(({ source, target }) => ({ source, target }));
  const anchors = new Map<number, Position>();
  for (const { source, target } of links) {
    const anchor = placed.get(source) ?? placed.get(target);
    if (anchor) anchors.set(placed.has(source) ? target : source, anchor);
  }
  const bodies = ids.map((id, index): Body => {
    const fixed = placed.get(id);
    if (fixed) return { id, fx: fixed.x, fy: fixed.y };
    const anchor = anchors.get(id);
    if (!anchor) return { id };
    // Beyond the anchor, as seen from the middle, where there is most room.
    const angle = index * GOLDEN_ANGLE;
    return {
      id,
      x: 1.3 * anchor.x + 40 * Math.cos(angle),
      y: 1.3 * anchor.y + 40 * Math.sin(angle),
    };
  });

  const isLarge = ids.length > 500;
  const ticks = isLarge ? 100 : 300;
  const springs = forceLink<Body, (typeof links)[number]>(links).id((body) => body.id);
  const simulation = forceSimulation(bodies)
    .force("link", springs.distance(90))
    .force("charge", forceManyBody().strength(-420).theta(1.1))
    // Weaker across than down, because screens are wide.
    .force("x", forceX().strength(0.04))
    .force("y", forceY().strength(0.075))
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .stop();
  let sliceEnd = performance.now() + SLICE_MILLISECONDS;
  for (let tick = 0; tick < ticks && !signal.aborted; tick++) {
    // Late, because nodes that cannot pass each other stay tangled.
    if (!isLarge && tick === ticks / 2) simulation.force("collide", forceCollide(42));
    simulation.tick();
    if (performance.now() < sliceEnd) continue;
    await new Promise((resolve) => setTimeout(resolve));
    sliceEnd = performance.now() + SLICE_MILLISECONDS;
  }
  return new Map(bodies.map(({ id, x = 0, y = 0 }) => [id, { x, y }]));
}
