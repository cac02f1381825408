/** The goal panel's page. */
import type { View } from "../goals/messages";
import { hideCard } from "./code";
import { checkbox, element, send } from "./elements";
import { parts } from "./sections";

/** The columns that the style sheet puts around code. */
const margins = 3;

const place = element("span", "place");
const goalFirst = checkbox({ type: "toggleGoalFirst" });
const implicit = checkbox({ type: "toggleImplicit" });
const pause = checkbox({ type: "togglePause" });
const main = element("main", "");
const ruler = element("span", "code ruler");
document.body.append(
  element(
    "header",
    "",
    place,
    element("label", "", goalFirst, "Goal first"),
    element("label", "", implicit, "Implicit arguments"),
    element("label", "", pause, "Pause"),
  ),
  main,
  ruler,
);

let view: View | undefined;
/** The nodes of each part on the page, by what it was drawn from. */
let shown = new Map<string, Node[]>();
let isPressed = false;

/** Replacing a node would drop the user's text selection and keyboard focus, and a click that has begun. */
function draw(): void {
  if (!view || isPressed) return;
  const columns = Math.floor(main.clientWidth / ruler.getBoundingClientRect().width) - margins;
  place.textContent = "notice" in view.content ? "" : view.content.place;
  shown = new Map(
    parts(view, columns).map((part) => {
      const key = JSON.stringify([part.source, columns]);
      return [key, shown.get(key) ?? part.draw()];
    }),
  );
  const nodes = [...shown.values()].flat();
  for (const old of [...main.childNodes].filter((node) => !nodes.includes(node))) {
    if (old instanceof Element && old.matches(":hover")) hideCard();
    old.remove();
  }
  nodes.forEach((node, index) => {
    if (main.childNodes[index] !== node) main.insertBefore(node, main.childNodes[index] ?? null);
  });
}

function release(): void {
  if (!isPressed) return;
  isPressed = false;
  // The click is yet to come.
  setTimeout(draw);
}

window.addEventListener("pointerdown", ({ button, target }) => {
  isPressed = button === 0 && target instanceof Element && target.closest("button, summary, .name") !== null;
});
for (const event of ["pointerup", "pointercancel", "blur"]) window.addEventListener(event, release);
window.addEventListener("message", ({ data }: MessageEvent<View>) => {
  view = data;
  goalFirst.checked = view.goalFirst;
  implicit.checked = view.showImplicit;
  pause.checked = view.paused;
  draw();
});
window.addEventListener("resize", draw);
window.addEventListener("scroll", hideCard);
new ResizeObserver(draw).observe(ruler);
send({ type: "ready" });
