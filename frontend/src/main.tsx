// First, so that a page's own rules come after them.
import "./styles/base.css";
import "./styles/banners.css";
import "./styles/layout.css";
import "./styles/components.css";
import "./styles/forms.css";
import "./styles/symbols.css";
import { render } from "preact";
import { App } from "./app/App";
import { locale } from "./lib/i18n";

document.documentElement.lang = locale;
render(<App />, document.getElementById("app") as HTMLElement);
