// What all views share.
import { createContext } from "preact";
import { useContext } from "preact/hooks";

import type { Schema, Session } from "./api";
import type { GraphNode } from "./values";

export type Theme = "light" | "dark";

export interface Workspace {
  session: Session;
  schema: Schema;
  /** False until the schema has been read once. */
  knowsSchema: boolean;
  theme: Theme;
  refreshSchema: () => void;
  openQuery: (query: string) => void;
  findSimilar: (node: GraphNode) => void;
}

export const WorkspaceContext = createContext<Workspace | null>(null);

export function useWorkspace(): Workspace {
  const workspace = useContext(WorkspaceContext);
  if (!workspace) throw new Error("a view is outside the application");
  return workspace;
}

export interface SearchTarget {
  label: string;
  property: string;
}

/** The labels and properties that have a vector index. */
export function searchTargets(schema: Schema): SearchTarget[] {
  return schema.indexes
    .filter((index) => index.type === "VECTOR" && index.entityType === "NODE")
    .flatMap(({ labelsOrTypes, properties }) =>
      (labelsOrTypes ?? []).flatMap((label) =>
        (properties ?? []).map((property) => ({ label, property })),
      ),
    );
}

export function vectorTargetOf(schema: Schema, node: GraphNode): SearchTarget | undefined {
  return searchTargets(schema).find(
    ({ label, property }) => node.labels.includes(label) && property in node.properties,
  );
}
