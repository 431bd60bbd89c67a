// Works out which of the files that were dropped make up one recording.

const EMPATICA_FILE = /^((acc|bvp|eda|hr|ibi|temp|tags)\.csv|info\.txt)$/i;
const EMPATICA_PULSE = /^(bvp|ibi)\.csv$/i;
const HEADER = /\.hea$/i;
const HEADER_BYTES = 1 << 20;
// WFDB annotations may have any suffix, so a record takes every file of its name but those that stand alone.
const STANDS_ALONE = /\.(csv|tsv|txt|log|hrm|xlsx|edf|bdf|zip|gz|mp4|m4v|mov|webm|mkv|avi|3gp)$/i;
const SYSTEM_FILE = /^(\.|thumbs\.db$|desktop\.ini$)/i;

const stem = (name) => name.replace(/\.[^.]*$/, "").toLowerCase();

/** Every file of a drop as `{ file, folder }`, with those inside folders. Call it before the drop event ends. */
export async function droppedFiles({ items }) {
  const dropped = [...items].filter(({ kind }) => kind === "file");
  const found = dropped.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : { file: item.getAsFile(), folder: "" };
  });
  return (await Promise.all(found)).flat();
}

async function filesUnder(folder) {
  const reader = folder.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise(reader.readEntries.bind(reader));
    if (!entries.length) return found;
    for (const entry of entries.filter(({ name }) => !SYSTEM_FILE.test(name))) {
      if (entry.isDirectory) found.push(...(await filesUnder(entry)));
      else found.push({ file: await new Promise(entry.file.bind(entry)), folder: folder.fullPath });
    }
  }
}

/** The signal files and segments that a WFDB header names, in lower case. */
async function namedBy(header) {
  const text = await header.slice(0, HEADER_BYTES).text().catch(() => "");
  const lines = text.toLowerCase().split(/[\r\n]+/).map((line) => line.trim());
  return lines.filter((line) => line && !line.startsWith("#")).slice(1).map((line) => line.split(/\s+/)[0]);
}

async function groupFolder(files) {
  let left = files;
  const take = (belongs) => {
    const taken = left.filter(belongs);
    left = left.filter((file) => !taken.includes(file));
    return taken;
  };
  const groups = [];

  const headers = files.filter(({ name }) => HEADER.test(name));
  const names = new Map(await Promise.all(headers.map(async (header) => [header, await namedBy(header)])));
  const segments = (header) => headers.filter(({ name }) => names.get(header).includes(stem(name)));
  // A record in segments goes first, so that they are not taken for records of their own.
  for (const header of headers.sort((a, b) => segments(b).length - segments(a).length)) {
    if (!left.includes(header)) continue;
    const parts = [header, ...segments(header)];
    const named = parts.flatMap((part) => names.get(part));
    const stems = parts.map(({ name }) => stem(name));
    const belongs = ({ name }) =>
      named.includes(name.toLowerCase()) || (stems.includes(stem(name)) && !STANDS_ALONE.test(name));
    groups.push({ name: `WFDB record ${header.name.replace(HEADER, "")}`, files: take(belongs) });
  }
  if (left.some(({ name }) => EMPATICA_PULSE.test(name))) {
    groups.push({ name: "Empatica export", files: take(({ name }) => EMPATICA_FILE.test(name)) });
  }
  groups.push(...left.map((file) => ({ files: [file] })));
  return groups.map(({ name, files }) => ({ name: files.length > 1 ? name : files[0].name, files }));
}

/** The files that wait to be uploaded. */
export class Selection {
  #entries = [];
  #drops = 0;

  /** A later drop can complete a record. One that repeats a name with other contents is kept apart. */
  add(entries) {
    const namesakes = (entry) =>
      this.#entries.filter(({ file, folder }) => folder === entry.folder && file.name === entry.file.name);
    const same = (a, b) => a.file.size === b.file.size && a.file.lastModified === b.file.lastModified;
    const apart = entries.some((entry) => namesakes(entry).some((other) => !same(entry, other)));
    const fresh = apart ? entries : entries.filter((entry) => !namesakes(entry).length);
    this.#drops++;
    this.#entries.push(...fresh.map(({ file, folder }) => ({ file, folder: apart ? `${this.#drops}:${folder}` : folder })));
  }

  /** Whether any of them was there. */
  remove(files) {
    const count = this.#entries.length;
    this.#entries = this.#entries.filter(({ file }) => !files.includes(file));
    return this.#entries.length < count;
  }

  /** Resolves to one `{ name, files }` for each recording. */
  async groups() {
    const folders = [...new Set(this.#entries.map(({ folder }) => folder))];
    const filesOf = (name) => this.#entries.filter(({ folder }) => folder === name).map(({ file }) => file);
    return (await Promise.all(folders.map((name) => groupFolder(filesOf(name))))).flat();
  }
}
