// Cypher's tokens, for highlighting. Only the server parses.
import { HighlightStyle, StreamLanguage, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";

export const KEYWORDS = `ALL AND ANY AS ASC BY CALL CASE COLLECT CONSTRAINT CONSTRAINTS CONTAINS
  COUNT CREATE DELETE DESC DETACH DISTINCT DROP ELSE END ENDS EXISTS EXPLAIN FINISH FOR FOREACH
  FULLTEXT IF IN INDEX INDEXES INSERT IS LIMIT MATCH MERGE NOT OFFSET ON OPTIONAL OPTIONS OR ORDER
  PROFILE REMOVE REQUIRE RETURN SET SHORTEST SHOW SKIP STARTS THEN TRANSACTIONS UNION UNIQUE UNWIND
  VECTOR WHEN WHERE WITH XOR YIELD`.split(/\s+/);

const NAME = /^(?:[\p{L}_][\p{L}\p{N}_]*|(?:`[^`]*`)+)/u;

interface State {
  /** What ends the string or comment that an earlier line began. */
  closing: string | null;
  brackets: string[];
  previous: string;
  /** The kind of the last token that had one. */
  lastKind: string;
}

function untilClosed(stream: StringStream, state: State, closing: string): string {
  const isComment = closing === "*/";
  state.closing = closing;
  while (!stream.eol()) {
    if (stream.match(closing)) {
      state.closing = null;
      break;
    }
    if (stream.next() === "\\" && !isComment) stream.next();
  }
  return isComment ? "comment" : "string";
}

function nameToken(stream: StringStream, state: State): string {
  const word = stream.current().toUpperCase();
  const inMap = state.brackets.at(-1) === "{";
  const inTypes = state.previous === "|" && state.lastKind === "typeName";
  if ((state.previous === ":" && !inMap) || inTypes) return "typeName";
  if (stream.peek() === "(" && !/^(MATCH|CREATE|MERGE|FOR|ON|AND|OR|NOT|IN|WHERE)$/.test(word)) {
    return "macroName";
  }
  if (state.previous === "." || (inMap && stream.peek() === ":")) return "propertyName";
  if (["TRUE", "FALSE", "NULL"].includes(word)) return "number";
  return KEYWORDS.includes(word) ? "keyword" : "variableName";
}

function nextToken(stream: StringStream, state: State): string | null {
  if (stream.match("//")) {
    stream.skipToEnd();
    return "comment";
  }
  if (stream.match("/*")) return untilClosed(stream, state, "*/");
  if (stream.match(/^["']/)) return untilClosed(stream, state, stream.current());
  if (stream.match(/^(0x[\da-f_]+|\d[\d_]*(\.\d+)?(e[+-]?\d+)?)/i)) return "number";
  if (stream.match(/^\$\w+/)) return "atom";
  if (stream.match(NAME)) return nameToken(stream, state);
  const mark = stream.next() ?? "";
  if ("([{".includes(mark)) state.brackets.push(mark);
  if (")]}".includes(mark)) state.brackets.pop();
  return null;
}

export const cypherLanguage = StreamLanguage.define<State>({
  startState: () => ({ closing: null, brackets: [], previous: "", lastKind: "" }),
  token(stream, state) {
    if (state.closing) return untilClosed(stream, state, state.closing);
    if (stream.eatSpace()) return null;
    const token = nextToken(stream, state);
    state.previous = stream.current();
    state.lastKind = token ?? state.lastKind;
    return token;
  },
  languageData: { commentTokens: { line: "//", block: { open: "/*", close: "*/" } } },
});

export const highlighting = HighlightStyle.define([
  { tag: tags.keyword, class: "token-keyword" },
  { tag: tags.string, class: "token-string" },
  { tag: [tags.number, tags.atom], class: "token-number" },
  { tag: tags.typeName, class: "token-label" },
  { tag: [tags.propertyName, tags.macroName], class: "token-property" },
  { tag: tags.comment, class: "token-comment" },
]);
