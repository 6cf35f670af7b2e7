import { render } from "preact";

import { App } from "./app";
import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/views.css";
import "./styles/results.css";

render(<App />, document.body);
