import type { StylesheetJson } from "cytoscape";

const PALETTE = [
  ...["#2fb38a", "#5b9cf0", "#f0a042", "#c77fe0", "#ee7385"],
  ...["#45bfd3", "#a7bb42", "#8d88f2", "#c79470", "#e58cc4"],
];
const UNLABELLED = "#98a2ad";
const colours = new Map<string, string>();

/** A label keeps its colour from one result to the next. */
export function colourOf(label: string | undefined): string {
  if (label === undefined) return UNLABELLED;
  const colour = colours.get(label) ?? PALETTE[colours.size % PALETTE.length] ?? UNLABELLED;
  colours.set(label, colour);
  return colour;
}

export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** A crowded graph gets plain lines, which are many times cheaper to draw. */
export function stylesheet(crowded: boolean): StylesheetJson {
  const ground = themeColour("surface");
  const lettering = {
    "font-family": getComputedStyle(document.body).fontFamily,
    "min-zoomed-font-size": 7,
    "text-outline-color": ground,
    "text-outline-width": 2,
  };
  return [
    {
      selector: "node",
      style: {
        ...lettering,
        width: crowded ? 42 : 28,
        height: crowded ? 42 : 28,
        label: "data(caption)",
        color: themeColour("text"),
        "background-color": "data(colour)",
        "font-size": 14,
        "text-valign": "bottom",
        "text-margin-y": 4,
        "text-wrap": "wrap",
        "text-max-width": "96px",
      },
    },
    { selector: "node.found", style: { width: 48, height: 48, "font-weight": "bold" } },
    {
      selector: "edge",
      style: crowded
        ? { width: 4, "curve-style": "haystack", "line-color": themeColour("edge") }
        : { width: 1.25, "curve-style": "bezier", "line-color": themeColour("edge") },
    },
    {
      selector: crowded ? "edge:selected" : "edge",
      style: {
        ...lettering,
        label: "data(caption)",
        color: themeColour("muted"),
        "font-size": 9,
        "text-rotation": "autorotate",
        "curve-style": "bezier",
        "target-arrow-shape": "triangle",
        "target-arrow-color": themeColour("edge"),
        "arrow-scale": 0.8,
      },
    },
    {
      selector: "node:selected",
      style: { "border-width": 3, "border-color": themeColour("text"), "font-weight": "bold" },
    },
    {
      selector: "edge:selected",
      style: {
        width: crowded ? 6 : 2.5,
        "line-color": themeColour("accent"),
        "target-arrow-color": themeColour("accent"),
      },
    },
    { selector: ".filtered", style: { display: "none" } },
  ];
}
