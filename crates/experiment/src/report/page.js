"use strict";

function setUpChoices(section) {
  const selects = [...section.querySelectorAll(".choices select")];
  const show = () => {
    for (const element of section.querySelectorAll("[data-region], [data-group]")) {
      element.hidden = selects.some(({ name, selectedIndex }) => name in element.dataset && +element.dataset[name] !== selectedIndex);
    }
  };
  selects.forEach((select) => select.addEventListener("change", show));
  // A browser may restore the choices when it returns to the page.
  addEventListener("pageshow", show);
}

function setUpViewer(viewer) {
  const [method, reference, error] = ["method", "reference", "error"].map((name) => viewer.querySelector(`[name=${name}]`));
  const crops = viewer.querySelector(".crops");
  const isOn = (button) => button.getAttribute("aria-pressed") === "true";
  const show = () => {
    const { dataset, textContent } = method.selectedOptions[0];
    const [source, caption] = isOn(reference) ? [viewer.dataset.reference, "the reference"]
      : isOn(error) ? [dataset.error, `the error of ${textContent}`]
      : [dataset.image, textContent];
    crops.querySelectorAll("img").forEach((image) => (image.src = source));
    viewer.querySelector(".showing").textContent = `Showing ${caption}`;
  };
  const press = (button, on) => {
    button.setAttribute("aria-pressed", on);
    show();
  };
  const step = (by) => {
    method.selectedIndex = (method.selectedIndex + by + method.length) % method.length;
    press(reference, false);
  };

  method.addEventListener("change", () => step(0));
  viewer.querySelectorAll("[data-step]").forEach((button) => button.addEventListener("click", () => step(+button.dataset.step)));
  [reference, crops].forEach((element) => element.addEventListener("click", () => press(reference, !isOn(reference))));
  error.addEventListener("click", () => {
    press(error, !isOn(error));
    step(0);
  });
  crops.addEventListener("keydown", (event) => {
    const action = { ArrowLeft: () => step(-1), ArrowRight: () => step(1), " ": () => reference.click() }[event.key];
    if (action && !event.altKey && !event.metaKey) {
      event.preventDefault();
      action();
    }
  });
  addEventListener("pageshow", show);
}

document.querySelectorAll("section").forEach(setUpChoices);
document.querySelectorAll(".viewer").forEach(setUpViewer);
