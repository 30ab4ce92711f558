"use strict";
// Plays each view's frames. The slider starts in the middle of the run.
for (const player of document.querySelectorAll(".player")) {
  const frames = JSON.parse(player.querySelector("script").textContent);
  const [image, button, slider, caption] =
    ["img", "button", "input", "output"].map(name => player.querySelector(name));
  let timer = null;

  const show = index => {
    slider.value = index;
    image.src = frames[index].source;
    caption.textContent = frames[index].caption;
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  const play = () => {
    timer = setInterval(() => {
      if (image.complete) show((slider.valueAsNumber + 1) % frames.length);
    }, 1000 / 15);
    button.textContent = "Pause";
  };

  button.addEventListener("click", () => (timer === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    show(slider.valueAsNumber);
  });
  show(Math.floor(frames.length / 2));
}
