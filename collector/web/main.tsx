import { render } from "preact";
import { App } from "./app.tsx";
import { followLinks } from "./data/router.ts";
import { startTheme } from "./data/theme.ts";
import "@fontsource-variable/inter/wght.css";
import "./styles/index.css";

startTheme();
followLinks();
render(<App />, document.getElementById("app") ?? document.body);
