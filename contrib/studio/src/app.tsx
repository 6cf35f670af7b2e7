// The frame: signing in, the navigation and the theme.
import { useEffect, useState } from "preact/hooks";

import { ApiError, faultOf, fetchJson, setKey } from "./api";
import type { Fault, Schema, Session } from "./api";
import { Form, Problem } from "./controls";
import { useStored } from "./hooks";
import type { GraphNode } from "./values";
import { Dashboard } from "./views/dashboard";
import { QueryView } from "./views/query_view";
import { SchemaView } from "./views/schema_view";
import { SearchView } from "./views/search_view";
import { WorkspaceContext, type Theme, type Workspace } from "./workspace";

const VIEWS = ["Query", "Search", "Schema", "Dashboard"] as const;
type View = (typeof VIEWS)[number];

const NO_SCHEMA: Schema = { labels: [], types: [], indexes: [], constraints: [] };

function useView(): View {
  const read = () => VIEWS.find((view) => location.hash === `#${view.toLowerCase()}`) ?? "Query";
  const [view, setView] = useState(read);
  useEffect(() => addEventListener("hashchange", () => setView(read())), []);
  return view;
}

function signOut() {
  setKey("");
  location.reload();
}

function Studio(props: { session: Session; theme: Theme; onTheme: (theme: Theme) => void }) {
  const { session, theme } = props;
  const view = useView();
  const [schema, setSchema] = useState(NO_SCHEMA);
  const [schemaFault, setSchemaFault] = useState<Fault | null>(null);
  // Each is a new object for each request, so that asking twice runs twice.
  const [opened, setOpened] = useState<{ query: string } | null>(null);
  const [example, setExample] = useState<{ node: GraphNode } | null>(null);

  const workspace: Workspace = {
    session,
    schema,
    knowsSchema: schema !== NO_SCHEMA,
    theme,
    refreshSchema() {
      setSchemaFault(null);
      fetchJson<Schema>("schema").then(setSchema, (error: unknown) =>
        setSchemaFault(faultOf(error)),
      );
    },
    openQuery(query) {
      setOpened({ query });
      location.hash = "query";
    },
    findSimilar(node) {
      setExample({ node });
      location.hash = "search";
    },
  };
  const onSchema = view === "Schema";
  useEffect(() => {
    if (onSchema || schema === NO_SCHEMA) workspace.refreshSchema();
  }, [onSchema]);

  const other = theme === "dark" ? "light" : "dark";
  return (
    <WorkspaceContext.Provider value={workspace}>
      <header>
        <h1>
          <img src="studio/icon.svg" alt="" /> Tendril Studio
        </h1>
        <nav>
          {VIEWS.map((name) => (
            <a href={`#${name.toLowerCase()}`} aria-current={name === view ? "page" : undefined}>
              {name}
            </a>
          ))}
        </nav>
        <span class="muted">
          <strong>{session.graph}</strong> as {session.role}
        </span>
        {session.read_only && <span class="tag">read-only</span>}
        {session.key && <button onClick={signOut}>Sign out</button>}
        <button onClick={() => props.onTheme(other)}>Use {other} theme</button>
      </header>
      <main hidden={view !== "Query"}>
        <QueryView opened={opened} />
      </main>
      <main hidden={view !== "Search"} aria-busy={!workspace.knowsSchema && !schemaFault}>
        {schemaFault && !workspace.knowsSchema ? (
          <Problem fault={schemaFault} />
        ) : (
          <SearchView example={example} />
        )}
      </main>
      {onSchema && <SchemaView fault={schemaFault} />}
      {view === "Dashboard" && <Dashboard />}
    </WorkspaceContext.Provider>
  );
}

export function App() {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const [theme, setTheme] = useStored<Theme>("theme", preferred);
  const [session, setSession] = useState<Session | null>(null);
  const [failure, setFailure] = useState<unknown>(null);
  const [key, setTypedKey] = useState("");
  const [tried, setTried] = useState(false);
  // Before the views render, because the graph reads its colours from the page.
  document.documentElement.dataset.theme = theme;

  const connect = () => void fetchJson<Session>("session").then(setSession, setFailure);
  useEffect(connect, []);
  if (session) return <Studio session={session} theme={theme} onTheme={setTheme} />;
  if (!failure) return null;

  const signIn = () => {
    setKey(encodeURIComponent(key.trim()));
    setTried(true);
    connect();
  };
  const needsKey = failure instanceof ApiError && failure.status === 401;
  return (
    <Form class="card sign-in" onSubmit={signIn}>
      <h1>
        <img src="studio/icon.svg" alt="" /> Tendril Studio
      </h1>
      <label class="field">
        <span>API key</span>
        <input
          type="password"
          autofocus
          value={key}
          onInput={(event) => setTypedKey(event.currentTarget.value)}
        />
      </label>
      {(tried || !needsKey) && <Problem fault={{ message: faultOf(failure).message }} />}
      <button class="primary">Connect</button>
    </Form>
  );
}
