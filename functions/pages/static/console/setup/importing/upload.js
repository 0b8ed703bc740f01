// Sends files in chunks, gzipped on the way, and starts the job that imports them.

import { percent } from "../../../common/format.js";
import { api } from "../../api.js";
import { progressBar } from "../jobs.js";

export const CHUNK_BYTES = 4_000_000; // in base64 it still fits Lambda's 6 MB
const TRIES = 3;
const PAUSE_MS = 1000;

/** Workbooks are read by seeking, which gzip makes slow; most are compressed already. */
export async function formatOf(file) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  return { "1f8b": "gzip", "504b": "workbook", d0cf: "workbook" }[(first * 256 + second).toString(16)] ?? "text";
}

async function compressed(file, signal) {
  if (file.size <= CHUNK_BYTES / 4 || (await formatOf(file)) !== "text") return file;
  return new Response(file.stream().pipeThrough(new CompressionStream("gzip"), { signal })).blob();
}

async function put(path, chunk, signal) {
  for (let tried = 1; ; tried++) {
    try {
      return await api("PUT", path, chunk, signal);
    } catch (error) {
      if (signal.aborted || tried === TRIES || (error.status < 500 && error.status !== 429)) throw error;
      await new Promise((resume) => setTimeout(resume, tried * PAUSE_MS));
    }
  }
}

async function send(files, request, signal, show) {
  const sent = [];
  try {
    for (const file of files) {
      if (!file.size) throw new Error(`${file.name} is empty.`);
      show(`Preparing ${file.name}…`);
      const content = await compressed(file, signal);
      const [{ id }, chunks] = [await api("POST", "/uploads"), Math.ceil(content.size / CHUNK_BYTES)];
      sent.push({ upload: id, name: file.name, chunks });
      for (let done = 0; done < chunks; done++) {
        show(`Uploading ${file.name}${done ? `: ${percent(done / chunks)}` : "…"}`, done, done && chunks);
        await put(`/uploads/${id}/${done + 1}`, content.slice(done * CHUNK_BYTES, (done + 1) * CHUNK_BYTES), signal);
      }
    }
    signal.throwIfAborted();
    return await api("POST", "/imports/uploads", { ...request, files: sent });
  } catch (error) {
    for (const { upload } of sent) api("DELETE", `/uploads/${upload}`).catch(() => {}); // or they expire
    throw signal.aborted ? new Error("The upload was cancelled. Nothing was imported.") : error;
  }
}

/** A progress bar with Cancel, and a promise of the job. Closing the tab meanwhile asks first. */
export function upload(files, request) {
  const control = new AbortController();
  const { element, show } = progressBar(() => control.abort());
  const hold = (event) => event.preventDefault();
  addEventListener("beforeunload", hold);
  const job = send(files, request, control.signal, show).finally(() => removeEventListener("beforeunload", hold));
  return { element, job };
}
