// Paper is white, so a page in the dark theme is printed in the light one.
addEventListener("beforeprint", () => {
  const root = document.documentElement.dataset, theme = root.theme;
  root.theme = "light";
  addEventListener("afterprint", () => (root.theme = theme), { once: true });
});
