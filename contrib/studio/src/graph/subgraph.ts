// The nodes and relationships that are drawn, and the queries that add to them.
import { cypher } from "../api";
import { isMap, isNode, isRelationship } from "../values";
import type { GraphNode, Relationship, Value } from "../values";

export const MOST_NODES = 2000;
export const MOST_RELATIONSHIPS = 8000;
export const EXPANSION_STEP = 100;

export interface Subgraph {
  nodes: ReadonlyMap<number, GraphNode>;
  /** Those with an end that is not among the nodes are not drawn. */
  relationships: ReadonlyMap<number, Relationship>;
  /** Whether something was left out for lack of room. */
  cut: boolean;
}

export const EMPTY: Subgraph = { nodes: new Map(), relationships: new Map(), cut: false };

/** Adds the entities found at any depth in a value. */
export function extend(base: Subgraph, found: Value): Subgraph {
  const nodes = new Map(base.nodes);
  const relationships = new Map(base.relationships);
  let cut = base.cut;
  const add = <T extends { id: number }>(entities: Map<number, T>, entity: T, most: number) => {
    if (entities.size < most || entities.has(entity.id)) entities.set(entity.id, entity);
    else cut = true;
  };
  const visit = (value: Value) => {
    if (isNode(value)) add(nodes, value, MOST_NODES);
    else if (isRelationship(value)) add(relationships, value, MOST_RELATIONSHIPS);
    else if (Array.isArray(value)) value.forEach(visit);
    else if (isMap(value)) Object.values(value).forEach(visit);
  };
  visit(found);
  return { nodes, relationships, cut };
}

export function drawnRelationships({ nodes, relationships }: Subgraph): Relationship[] {
  return [...relationships.values()].filter((r) => nodes.has(r.source) && nodes.has(r.target));
}

export function withoutNode(base: Subgraph, id: number): Subgraph {
  const nodes = new Map(base.nodes);
  nodes.delete(id);
  const kept = drawnRelationships({ ...base, nodes });
  return { ...base, nodes, relationships: new Map(kept.map((r) => [r.id, r])) };
}

/** The ends of relationships that a query returned without them. */
export async function fetchMissingEnds({ nodes, relationships }: Subgraph): Promise<Value[]> {
  const ends = new Set([...relationships.values()].flatMap((r) => [r.source, r.target]));
  // One more than fits, so that extend() notes the cut.
  const ids = [...ends].filter((id) => !nodes.has(id)).slice(0, MOST_NODES - nodes.size + 1);
  if (ids.length === 0) return [];
  return (await cypher("MATCH (n) WHERE id(n) IN $ids RETURN n", { ids })).rows;
}

export async function fetchNeighbours(graph: Subgraph, id: number): Promise<Value[]> {
  const known = drawnRelationships(graph)
    .filter((r) => r.source === id || r.target === id)
    .map((r) => r.id);
  const query = `MATCH (n)-[r]-(other) WHERE id(n) = $id AND NOT id(r) IN $known
    RETURN r, other LIMIT ${EXPANSION_STEP}`;
  return (await cypher(query, { id, known })).rows;
}

export async function fetchConnections(graph: Subgraph): Promise<Value[]> {
  const query = "MATCH (a)-[r]->(b) WHERE id(a) IN $ids WITH r, b WHERE id(b) IN $ids RETURN r";
  return (await cypher(query, { ids: [...graph.nodes.keys()] })).rows;
}
