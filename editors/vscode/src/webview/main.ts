/** The goal panel's page. */
import type { View } from "../goals/messages";
import { hideCard } from "./code";
import { checkbox, element, send } from "./elements";
import { sections } from "./sections";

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
let shown = "";

function draw(): void {
  if (!view) return;
  const { content } = view;
  const columns = Math.floor(main.clientWidth / ruler.getBoundingClientRect().width) - margins;
  // Redrawing equal content would drop the user's text selection and keyboard focus.
  const serialized = JSON.stringify([content, view.goalFirst, columns]);
  if (serialized === shown) return;
  shown = serialized;
  hideCard();
  place.textContent = "notice" in content ? "" : content.place;
  main.replaceChildren(
    ...("notice" in content ? [element("p", "notice", content.notice)] : sections(content, view.goalFirst, columns)),
  );
}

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
