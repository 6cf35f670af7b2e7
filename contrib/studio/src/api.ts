// The calls to `tendril serve`. Paths are relative, so that a proxy may add a prefix.
import { parseExactly, type ValueMap } from "./values";

export interface Fault {
  message: string;
  sqlstate?: string;
  detail?: string;
  hint?: string;
  line?: number;
  column?: number;
}

export interface Rows {
  columns: string[];
  rows: ValueMap[];
  truncated: boolean;
}

export interface Session {
  graph: string;
  role: string;
  key: string | null;
  read_only: boolean;
  embeds_text: boolean;
}

export interface Kind {
  name: string;
  count: number;
  properties: Record<string, string[]>;
  ends?: { source: string[]; target: string[] }[];
}

export interface Definition {
  name: string;
  type: string;
  entityType: "NODE" | "RELATIONSHIP";
  labelsOrTypes: string[] | null;
  properties: string[] | null;
  owningConstraint?: string | null;
  state?: string;
}

export interface Schema {
  labels: Kind[];
  types: Kind[];
  indexes: Definition[];
  constraints: Definition[];
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly fault: Fault,
  ) {
    super(fault.message);
  }
}

export function faultOf(error: unknown): Fault {
  if (error instanceof ApiError) return error.fault;
  return { message: error instanceof Error ? error.message : String(error) };
}

// In session storage, a key lasts as long as the tab.
const KEY_ITEM = "tendril.key";

export function setKey(key: string): void {
  sessionStorage.setItem(KEY_ITEM, key);
}

async function request(path: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const key = sessionStorage.getItem(KEY_ITEM);
  const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
  if (body) headers.set("Content-Type", "application/json");
  const method = body ? "POST" : "GET";
  const response = await fetch(path, { method, headers, body: JSON.stringify(body), signal }).catch(
    () => {
      throw new Error("the server cannot be reached");
    },
  );
  if (response.ok) return response;
  const failure = (await response.json().catch(() => ({}))) as { error?: Fault };
  const fault = failure.error ?? { message: `the server answered ${response.status}` };
  throw new ApiError(response.status, fault);
}

export async function fetchJson<T>(path: string, body?: object, signal?: AbortSignal): Promise<T> {
  return (await (await request(path, body, signal)).json()) as T;
}

export const MOST_ROWS = 10_000;

export async function fetchRows(path: string, body: object, signal?: AbortSignal): Promise<Rows> {
  const response = await request(path, { limit: MOST_ROWS, ...body }, signal);
  return parseExactly(await response.text()) as Rows;
}

export function cypher(query: string, params: object = {}, signal?: AbortSignal): Promise<Rows> {
  return fetchRows("cypher", { query, params }, signal);
}
