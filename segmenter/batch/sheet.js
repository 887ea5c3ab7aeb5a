// The contact sheet's search by colour. It ranks the works of every page, and draws only the first few.
"use strict";
const AT_A_TIME = 60;
const LIKE = 16; // In CIELAB units: a swatch this far from the picked colour counts half.
const SHARPNESS = 6;
const search = document.querySelector("search");
const root = search.dataset.root;
const [picker, verdict, found, more, all] = ["picker", "verdict", "found", "more", "all"].map(id =>
  document.getElementById(id));
let loading = null;
let ranked = [];

function toLab(hex) {
  const [red, green, blue] = [1, 3, 5]
    .map(at => parseInt(hex.slice(at, at + 2), 16) / 255)
    .map(value => (value > 0.04045 ? ((value + 0.055) / 1.055) ** 2.4 : value / 12.92));
  const [x, y, z] = [
    0.43395 * red + 0.37622 * green + 0.18983 * blue,
    0.21267 * red + 0.71516 * green + 0.07217 * blue,
    0.01776 * red + 0.10948 * green + 0.87276 * blue,
  ].map(value => (value > 0.008856 ? Math.cbrt(value) : 7.787 * value + 4 / 29));
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

function loadWorks() {
  loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: root + search.dataset.works });
    script.onload = () => resolve(WORKS.map(([file, thumbnail, link, palette]) =>
      ({ file, thumbnail, link, palette, labs: palette.map(([hex]) => toLab(hex)) })));
    script.onerror = reject;
    document.head.append(script);
  });
  return loading;
}

function amountOf(work, [lightness, a, b]) {
  return work.labs.reduce((sum, lab, place) => {
    const gap = Math.hypot(lab[0] - lightness, lab[1] - a, lab[2] - b);
    return sum + work.palette[place][1] / (1 + (gap / LIKE) ** SHARPNESS);
  }, 0);
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function drawMore() {
  for (const { work, amount } of ranked.slice(found.children.length, found.children.length + AT_A_TIME)) {
    const card = add(found, "article");
    add(card, "h2", { textContent: work.file });
    add(card, "p", { textContent: `${(100 * amount).toFixed(1)}% near this colour` });
    add(add(card, "a", { href: root + work.link }), "img", { src: root + work.thumbnail, alt: "original" });
    const bar = add(card, "div", { className: "palette" });
    for (const [hex, share] of work.palette) {
      Object.assign(add(bar, "button", { value: hex, title: hex }).style, { background: hex, flex: share });
    }
  }
  more.hidden = found.children.length === ranked.length;
}

// The colour lives in the address, so that Back works and a search can be bookmarked.
async function show() {
  const color = /^#[0-9a-f]{6}$/i.test(location.hash) ? location.hash : null;
  try {
    const works = color ? await loadWorks() : [];
    if (color && color !== location.hash) return;
    const lab = color && toLab(color);
    ranked = works.map(work => ({ work, amount: amountOf(work, lab) })).sort((one, other) => other.amount - one.amount);
    verdict.textContent = color ? `${ranked.length.toLocaleString("en")} works, by how much of ${color} they hold` : "";
  } catch {
    ranked = [];
    verdict.textContent = `${search.dataset.works} is missing. Run the batch again.`;
  }
  for (const part of document.querySelectorAll("#sheet, nav")) part.hidden = Boolean(color);
  all.hidden = !color;
  picker.value = color ?? picker.value;
  found.replaceChildren();
  drawMore();
  if (color) scrollTo(0, 0);
}

document.addEventListener("click", event => {
  if (event.target.matches(".palette > button, .chip")) location.hash = event.target.value;
});
picker.addEventListener("change", () => (location.hash = picker.value));
picker.addEventListener("input", () => location.replace(picker.value));
all.addEventListener("click", () => (location.hash = ""));
more.addEventListener("click", drawMore);
addEventListener("hashchange", show);
show();
