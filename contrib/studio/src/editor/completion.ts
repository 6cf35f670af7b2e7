// Completes labels, types and property keys from the schema, and other words from the server's lists.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";

import { cypher, type Kind, type Schema } from "../api";
import { count, quote, show } from "../values";
import { KEYWORDS } from "./language";

function kindOptions(kinds: Kind[], noun: string): Completion[] {
  return kinds.map((kind) => ({ label: quote(kind.name), detail: count(kind.count, noun) }));
}

/** The keys of the label or type that the query gives the variable, or else all keys. */
function keyOptions(schema: Schema, text: string, variable: string): Completion[] {
  const declaration = new RegExp(`[([]\\s*${variable}\\s*:\\s*(\\w+|\`[^\`]+\`)`).exec(text);
  const all = [...schema.labels, ...schema.types];
  const own = all.filter((kind) => quote(kind.name) === declaration?.[1]);
  const keys = new Map((own.length > 0 ? own : all).flatMap((k) => Object.entries(k.properties)));
  return [...keys].map(([key, types]) => ({ label: quote(key), detail: types.join(", ") }));
}

const fetched = new Map<string, Completion[]>();

async function callables(kind: "FUNCTIONS" | "PROCEDURES"): Promise<Completion[]> {
  if (!fetched.has(kind)) {
    const result = await cypher(`SHOW ${kind} YIELD name RETURN DISTINCT name`).catch(() => null);
    const options = result?.rows.map((row) => ({ label: show(row.name ?? null), detail: "()" }));
    if (options) fetched.set(kind, options);
  }
  return fetched.get(kind) ?? [];
}

function innermostBracket(text: string): string | undefined {
  const open: string[] = [];
  for (const [mark] of text.matchAll(/'(?:\\.|[^'])*'|"(?:\\.|[^"])*"|[()[\]{}]/g)) {
    if ("([{".includes(mark)) open.push(mark);
    else if (")]}".includes(mark)) open.pop();
  }
  return open.at(-1);
}

export async function complete(
  context: CompletionContext,
  schema: Schema,
): Promise<CompletionResult | null> {
  if (["string", "comment"].includes(syntaxTree(context.state).resolve(context.pos, -1).name)) {
    return null;
  }
  const text = context.state.doc.toString();
  const from = context.matchBefore(/\w*/)?.from ?? context.pos;
  const before = text.slice(Math.max(0, from - 2000), from);
  const bracket = innermostBracket(before);
  const offer = (options: Completion[], start = from) => ({
    from: start,
    options,
    validFor: /^\w*$/,
  });

  const procedure = /\bCALL\s+([\w.]*)$/i.exec(before)?.[1];
  if (procedure !== undefined) return offer(await callables("PROCEDURES"), from - procedure.length);
  if (bracket === "[" && /:([\w`]+\|)*$/.test(before)) {
    return offer(kindOptions(schema.types, "relationship"));
  }
  if (bracket !== "{" && before.endsWith(":")) return offer(kindOptions(schema.labels, "node"));
  const variable = /\b([A-Za-z_]\w*)\.$/.exec(before)?.[1];
  if (variable) return offer(keyOptions(schema, text, variable));
  if (from === context.pos && !context.explicit) return null;
  if (bracket === "{" && /[{,]\s*$/.test(before)) {
    return offer(keyOptions(schema, before.slice(before.lastIndexOf("(")), "\\w*"));
  }
  // After a short variable, Enter must start a line and not take a word.
  if (context.pos - from < 3 && !context.explicit) return null;
  return offer([...KEYWORDS.map((label) => ({ label })), ...(await callables("FUNCTIONS"))]);
}
