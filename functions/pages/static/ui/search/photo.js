// Getting a photo from a file, a drop, a paste or the camera. It is shrunk here, so a phone's largest photo still fits
// in a request and its location data never leaves the device. The URL holds its name; sessionStorage holds its data.

import { fill, h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { openDialog } from "../dialog.js";
import { pageUrl, go } from "../state.js";
import { t } from "../texts/texts.js";

const LONGEST_SIDE = 640;
let latest = null;

export function photoNamed(name) {
  try {
    latest ??= JSON.parse(sessionStorage.getItem("shopseek.photo"));
  } catch {
    // Storage is blocked, so there is no photo from before this page was loaded.
  }
  return latest?.name === name ? latest.url : null;
}

function savePhoto(url) {
  latest = { name: Date.now().toString(36), url };
  try {
    sessionStorage.setItem("shopseek.photo", JSON.stringify(latest));
  } catch {
    // Storage is full or blocked, so the photo lasts only until the page is reloaded.
  }
  return latest.name;
}

async function shrunk(source) {
  const bitmap = await createImageBitmap(source);
  const scale = Math.min(1, LONGEST_SIDE / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.ceil(side * scale));
  const context = h("canvas", { width, height }).getContext("2d");
  Object.assign(context, { fillStyle: "white", imageSmoothingQuality: "high" });
  context.fillRect(0, 0, width, height); // JPEG would turn transparent pixels black
  context.drawImage(bitmap, 0, 0, width, height);
  return context.canvas.toDataURL("image/jpeg", 0.9);
}

export function askForPhoto() {
  let stream = null;
  const stopCamera = () => stream?.getTracks().forEach((track) => track.stop());
  const problem = h("p.problem", { role: "alert" });

  async function use(source) {
    const url = await shrunk(source).catch(() => null);
    if (!url) return fill(problem, t("badPhoto"));
    dialog.close();
    go(pageUrl({ photo: savePhoto(url) }));
  }

  async function openCamera() {
    stopCamera();
    stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } }).catch(() => null);
    if (!stream) return fill(problem, t("noCamera"));
    if (!dialog.open) return stopCamera();
    const shutter = h("button.button.primary", { disabled: true, onclick: () => use(video) }, t("takePhoto"));
    const video = h("video", { autoplay: true, playsinline: true, "aria-label": t("yourPhoto"), onplaying: ready });
    function ready() {
      shutter.disabled = false;
      shutter.focus();
    }
    Object.assign(video, { srcObject: stream, muted: true });
    fill(stage, video, shutter);
  }

  const take = (files) => files.length && use(files[0]);
  const file = h("input", { type: "file", accept: "image/*", hidden: true, onchange: () => take(file.files) });
  const buttons = h(
    "div.row",
    h("button.button.primary", { onclick: () => file.click(), autofocus: true }, t("choosePhoto")),
    navigator.mediaDevices && h("button.button", { onclick: openCamera }, icon("camera"), t("useCamera")),
  );
  const stage = h("div.stack", h("div.drop", icon("upload"), h("p", t("dropPhoto")), buttons, file));
  const dialog = openDialog("photo-dialog", t("byPhoto"), h("div.stack", stage, problem));
  dialog.addEventListener("dragover", (event) => event.preventDefault());
  dialog.addEventListener("drop", (event) => (event.preventDefault(), take(event.dataTransfer.files)));
  dialog.addEventListener("paste", (event) => take(event.clipboardData.files));
  dialog.addEventListener("close", stopCamera);
}
