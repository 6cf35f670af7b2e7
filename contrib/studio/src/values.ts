// Cypher's values as the API sends them, and as they are shown.

/** A number that JavaScript would round, or print without its decimal point. */
interface ExactNumber {
  rawJSON: string;
}

export type Value = null | boolean | number | string | ExactNumber | Value[] | ValueMap;
export interface ValueMap {
  [key: string]: Value;
}

export interface GraphNode extends ValueMap {
  id: number;
  labels: string[];
  properties: ValueMap;
}

export interface Relationship extends ValueMap {
  id: number;
  type: string;
  source: number;
  target: number;
  properties: ValueMap;
}

export type Entity = GraphNode | Relationship;

// Older browsers lack these, and then round as usual.
const exact = JSON as {
  rawJSON?: (text: string) => ExactNumber;
  isRawJSON?: (value: unknown) => boolean;
};

/** Like JSON.parse, but JSON.stringify gives back 1.0 and 9007199254740993 as they were. */
export function parseExactly(text: string): unknown {
  // A reviver makes parsing much slower, and most results have no such number.
  if (!/\.0+(?!\d)|[^.\d]\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source: string }) => {
    if (!Number.isInteger(value) || !context || !exact.rawJSON) return value;
    const same = Number.isSafeInteger(value) && context.source === String(value);
    return same ? value : exact.rawJSON(context.source);
  });
}

export function isMap(value: unknown): value is ValueMap {
  if (typeof value !== "object" || value === null) return false;
  return !Array.isArray(value) && !exact.isRawJSON?.(value);
}

export function isNumber(value: Value): boolean {
  return typeof value === "number" || Boolean(exact.isRawJSON?.(value));
}

function isEntity(value: Value): value is ValueMap {
  return isMap(value) && typeof value.id === "number" && isMap(value.properties);
}

export function isNode(value: Value): value is GraphNode {
  if (!isEntity(value) || !Array.isArray(value.labels)) return false;
  return value.labels.every((label) => typeof label === "string");
}

export function isRelationship(value: Value): value is Relationship {
  if (!isEntity(value) || typeof value.type !== "string") return false;
  return typeof value.source === "number" && typeof value.target === "number";
}

/** A label, type or key as it is written in Cypher. */
export function quote(name: string): string {
  if (/^[A-Za-z_]\w*$/.test(name)) return name;
  return "`" + name.replaceAll("\\", "\\u005c").replaceAll("`", "``") + "`";
}

export function clip(text: string, length: number): string {
  return text.length > length ? text.slice(0, length - 1) + "…" : text;
}

const MOST_ITEMS = 50;
const MOST_NUMBERS = 16;

function listLiteral(items: Value[]): string {
  const isVector = items.length > MOST_NUMBERS && items.every(isNumber);
  const shown = items.slice(0, isVector ? 2 : MOST_ITEMS).map(literal);
  if (shown.length < items.length) shown.push(`… ${count(items.length, "item")}`);
  return `[${shown.join(", ")}]`;
}

/** A path by its nodes' captions, or null for any other map. */
function pathLiteral({ nodes, relationships, ...rest }: ValueMap): string | null {
  if (!Array.isArray(nodes) || !Array.isArray(relationships) || Object.keys(rest).length > 0)
    return null;
  if (!nodes.every(isNode) || !relationships.every(isRelationship)) return null;
  if (nodes.length !== relationships.length + 1) return null;
  const steps = nodes.map((node, index) => {
    const [name, next] = [`(${clip(caption(node), 40)})`, relationships[index]];
    if (!next) return name;
    const type = `[:${quote(next.type)}]`;
    return name + (next.source === node.id ? `-${type}->` : `<-${type}-`);
  });
  return steps.join("");
}

function pattern(names: string[], properties: ValueMap): string {
  const map = Object.keys(properties).length > 0 ? literal(properties) : "";
  return `${names.map((name) => ":" + quote(name)).join("")} ${map}`.trim();
}

function literal(value: Value): string {
  if (Array.isArray(value)) return listLiteral(value);
  if (isNode(value)) return `(${pattern(value.labels, value.properties)})`;
  if (isRelationship(value)) return `[${pattern([value.type], value.properties)}]`;
  if (!isMap(value)) return JSON.stringify(value);
  const entries = Object.entries(value).map(([key, item]) => `${quote(key)}: ${literal(item)}`);
  return pathLiteral(value) ?? `{${entries.join(", ")}}`;
}

/** A string as itself, and anything else much as in Cypher, with long lists cut. */
export function show(value: Value): string {
  return typeof value === "string" ? value : literal(value);
}

export function caption(node: GraphNode): string {
  const { name, title, code, id } = node.properties;
  const text = Object.values(node.properties).find((value) => typeof value === "string");
  return show(name ?? title ?? code ?? text ?? id ?? node.labels[0] ?? node.id);
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
