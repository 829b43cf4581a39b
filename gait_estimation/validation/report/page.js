
"use strict";
// Ties each recording's slider to its traces' cursor and to its walking figure.
const SIDES = ["left", "right"];
const FRAME_S = 0.04;
const FIRST_ANGLE = 15; // a leg's frame holds five points, and then three angles
const VIEWS = [([x, , z]) => `${x} ${-z}`, ([, y, z]) => `${190 + y} ${-z}`];

function shape(classes, points, view) {
  const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
  path.setAttribute("class", classes);
  path.setAttribute("d", `M${points.map(view).join("L")}${points.length > 2 ? "z" : ""}`);
  return path;
}

function drawWalker(walker, legs) {
  const points = legs.map((leg) => [0, 3, 6, 9, 12].map((first) => leg.slice(first, first + 3)));
  const hips = points.map((leg) => leg[0]);
  const middle = hips[0].map((value, axis) => (value + hips[1][axis]) / 2);
  const shapes = VIEWS.flatMap((view) => [
    shape("trunk", [middle, [middle[0], middle[1], middle[2] + 62]], view),
    shape("trunk", hips, view),
    ...points.flatMap(([hip, knee, ankle, heel, toe], side) =>
      [[hip, knee], [knee, ankle], [ankle, heel, toe]].map((segment, joint) => {
        const unknown = legs[side][FIRST_ANGLE + joint] === null ? " unknown" : "";
        return shape(`${SIDES[side]}${joint === 2 ? " foot" : ""}${unknown}`, segment, view);
      })),
  ]);
  walker.querySelector("g").replaceChildren(...shapes);
  const angles = legs.flatMap((leg) => leg.slice(FIRST_ANGLE));
  walker.querySelectorAll("tbody td").forEach((cell, index) => {
    cell.textContent = angles[index] === null ? "–" : `${angles[index]}°`.replace("-", "−");
  });
}

function tie(player) {
  const [slider, button, clock, walker] = ["input", "button", "output", ".walker"].map((s) => player.querySelector(s));
  const frames = walker ? JSON.parse(walker.querySelector("script").textContent) : [];
  const length = Number(slider.max), zoom = Number(player.dataset.zoom);
  let request = 0;

  function show(time) {
    const share = time / length;
    const left = Math.min(Math.max(share * zoom - 0.5, 0), zoom - 1); // in widths of the window
    slider.value = time;
    player.style.setProperty("--at", `${100 * (share * zoom - left)}%`);
    player.style.setProperty("--pan", `${(-100 * left) / zoom}%`);
    clock.textContent = `${(Number(player.dataset.start) + time).toFixed(2)} s`;
    if (walker) drawWalker(walker, frames[Math.min(Math.round(time / FRAME_S), frames.length - 1)]);
  }

  function pause() {
    cancelAnimationFrame(request);
    request = 0;
    button.textContent = "Play";
  }

  function play() {
    const origin = performance.now() / 1000 - Number(slider.value);
    const advance = () => {
      show((performance.now() / 1000 - origin) % length);
      request = requestAnimationFrame(advance);
    };
    button.textContent = "Pause";
    advance();
  }

  button.addEventListener("click", () => (request ? pause() : play()));
  slider.addEventListener("input", () => { pause(); show(Number(slider.value)); });
  for (const strip of player.querySelectorAll(".strip")) {
    strip.addEventListener("click", (click) => {
      const box = strip.getBoundingClientRect();
      pause();
      show((length * (click.clientX - box.left)) / box.width);
    });
  }
  show(Number(slider.value));
}

document.querySelectorAll(".player").forEach(tie);
