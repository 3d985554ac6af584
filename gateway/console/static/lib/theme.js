// What the console and the public page share of their frame.

import { button, h } from "./dom.js";

const THEME = "lonja.theme";
const root = document.documentElement.dataset;

function switchTheme() {
  root.theme = root.theme === "dark" ? "light" : "dark";
  localStorage.setItem(THEME, root.theme);
}

export const brand = () => h("span", { class: "brand" }, h("img", { src: "/static/icon.svg", alt: "" }), "Lonja");
export const themeButton = () => button("Theme", switchTheme, "plain");

root.theme = localStorage.getItem(THEME) ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
