// Runs in a page that holds each report in a frame, and writes what the browser made of them into <pre>.
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.25 * Math.min(a.height, b.height);
const inside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;

function measure(frame) {
  const page = frame.contentDocument;
  const all = (selector, root = page) => [...root.querySelectorAll(selector)];
  const clipped = [];
  const colliding = [];
  for (const drawing of all("figure > svg")) {
    const labels = all("text", drawing).map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([words, box], at) => {
      if (!inside(box, drawing.getBoundingClientRect())) clipped.push(words);
      for (const [other, its] of labels.slice(0, at)) if (overlap(box, its)) colliding.push([words, other]);
    });
  }
  return {
    clipped,
    colliding,
    tooWide: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    scrolling: all(".scroll, figure, .tiles div").filter((box) => box.scrollWidth > box.clientWidth + 1).length,
    bands: all(".band, .leg").filter((band) => band.getBoundingClientRect().height > 0).length,
    styled: frame.contentWindow.getComputedStyle(page.querySelector(".tiles")).display === "flex",
    foreign: all("script, img, link, iframe").length + frame.contentWindow.performance.getEntriesByType("resource").length,
    title: page.title,
    text: page.body.innerText,
  };
}

addEventListener("load", () => {
  const frames = [...document.querySelectorAll("iframe")];
  const found = Object.fromEntries(frames.map((frame) => [frame.name, measure(frame)]));
  document.body.innerHTML = "<pre></pre>";
  document.querySelector("pre").textContent = JSON.stringify(found);
});
