import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  closeCompletion,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { useLayoutEffect, useRef } from "preact/hooks";

import type { Fault } from "../api";
import { useWorkspace } from "../workspace";
import { complete } from "./completion";
import { cypherLanguage, highlighting } from "./language";

interface Props {
  text: string;
  fault: Fault | null;
  onChange: (text: string) => void;
  onRun: (text: string) => void;
}

function diagnose(text: Text, fault: Fault | null): Diagnostic[] {
  if (!fault?.line || !fault.column || fault.line > text.lines) return [];
  const line = text.line(fault.line);
  // The server counts code points, and the editor UTF-16 units.
  const lead = Array.from(line.text).slice(0, fault.column - 1);
  const offset = lead.join("").length;
  const word = /^(\$?[\p{L}\p{N}_]+|.?)/u.exec(line.text.slice(offset))?.[0] ?? "";
  const from = line.from + offset;
  return [{ from, to: from + word.length, severity: "error", message: fault.message }];
}

export function Editor(props: Props) {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView | null>(null);
  const { schema } = useWorkspace();
  const latest = useRef({ ...props, schema });
  latest.current = { ...props, schema };

  useLayoutEffect(() => {
    const run = (view: EditorView) => {
      closeCompletion(view);
      latest.current.onRun(view.state.doc.toString());
      return true;
    };
    const view = new EditorView({
      parent: parent.current ?? undefined,
      doc: props.text,
      extensions: [
        // Unless a completion is open, Tab leaves the editor, as it does any other control.
        keymap.of([
          { key: "Mod-Enter", run },
          { key: "Tab", run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        cypherLanguage,
        syntaxHighlighting(highlighting),
        autocompletion({
          override: [(context) => complete(context, latest.current.schema)],
          icons: false,
        }),
        bracketMatching(),
        closeBrackets(),
        history(),
        lineNumbers(),
        placeholder("MATCH path = ()-->() RETURN path LIMIT 25"),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Cypher query" }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) latest.current.onChange(update.state.doc.toString());
        }),
      ],
    });
    editor.current = view;
    view.focus();
    return () => view.destroy();
  }, []);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view || view.state.doc.toString() === props.text) return;
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: props.text } });
  }, [props.text]);

  useLayoutEffect(() => {
    const view = editor.current;
    view?.dispatch(setDiagnostics(view.state, diagnose(view.state.doc, props.fault)));
  }, [props.fault]);

  return <div class="editor" ref={parent} />;
}
