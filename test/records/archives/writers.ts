import { expect } from "bun:test";
import { dirlog, have, run, shell } from "../../support/run.ts";
import { tree } from "../../support/tree.ts";

export const HAVE_WRITERS = have("tar", "bsdtar", "zip", "7z", "python3", "zstd", "xz", "bzip2");

const pythonTar = (format, mode) =>
  `python3 -c 'import sys, tarfile
with tarfile.open(sys.argv[1], "${mode}", format=tarfile.${format}) as t: t.add("data")' $A`;

/** zipfile follows links and cannot name a file in other bytes than UTF-8, so those are written as zip does. */
const PYTHON_ZIP = `python3 -c 'import os, sys, zipfile
zipfile.ZipInfo._encodeFilenameFlags = (lambda old: lambda i: old(i) if i.filename == i.filename.encode(errors="replace").decode() else (os.fsencode(i.filename), i.flag_bits))(zipfile.ZipInfo._encodeFilenameFlags)
with zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_DEFLATED) as z:
  for top, folders, files in os.walk("data"):
    for path in (top + "/" + name for name in folders + files):
      if not os.path.islink(path): z.write(path); continue
      info = zipfile.ZipInfo(path); info.external_attr = 0o120777 << 16
      z.writestr(info, os.fsencode(os.readlink(path)))' $A`;

/** Commands that pack the folder `data` into the file `$A`. */
export const WRITERS = {
  "GNU tar": "tar -cSf $A data",
  "GNU tar, pax and gzip": "tar -cSzf $A --format pax data",
  "GNU tar, from inside and with zstd": "tar -cf $A --zstd -C data .",
  "GNU tar, incremental": "tar -cf $A --listed-incremental $A.state --label weekly data",
  bsdtar: "bsdtar -cf $A data",
  "bsdtar, gzip into a pipe": "bsdtar -czf - --format gnutar data | cat > $A",
  "bsdtar, zstd into a pipe": "bsdtar -cf - --zstd --format pax data | cat > $A",
  "bsdtar, zip into a pipe": "bsdtar -cf - --format zip data | cat > $A",
  zip: "zip -qry $A.zip data && mv $A.zip $A",
  "zip, stored and Zip64": "zip -qry0 -fz $A.zip data && mv $A.zip $A",
  "7-Zip, zip": "7z a -snl -tzip $A.zip data && mv $A.zip $A",
  "7-Zip, tar": "7z a -snl -snh -ttar $A.tar data && mv $A.tar $A",
  "Python, pax": pythonTar("PAX_FORMAT", "w:gz"),
  "Python, GNU": pythonTar("GNU_FORMAT", "w"),
  "Python, zip": PYTHON_ZIP,
};

/** A new folder with these entries, and ways to run a script, Python and dirlog in it. The archive is called `a`. */
export function place(entries = {}) {
  const cwd = tree(entries);
  const succeeds = ({ code, err, out }) => {
    expect(code, err).toBe(0);
    return out;
  };
  return {
    cwd,
    sh: (script) => succeeds(shell(`set -eo pipefail; ${script}`, { cwd, env: { A: "a" } })),
    python: (source) => succeeds(run(["python3", "-W", "ignore", "-c", `${PRELUDE}\n${source}`], { cwd })),
    ask: (line, options) => dirlog([...line.split(" "), "--no-log-file"], { cwd, ...options }),
  };
}

/**
 * `tar` and `zip` write the archive `a` from pairs of a path and its text. In a tar, a dict gives a member's fields.
 * `raw_zip` writes any fields as they are given, without Zip64. Those under `own` go only into the member's header,
 * and `hole` is a number of zeros that take no room on disk.
 */
const PRELUDE = `import io, os, struct, tarfile, zipfile, zlib
def tar(*members, format=tarfile.PAX_FORMAT):
  with tarfile.open("a", "w", format=format) as t:
    for path, what in members:
      info = tarfile.TarInfo(path)
      if isinstance(what, dict):
        for key, value in what.items(): setattr(info, key, value)
        t.addfile(info)
      else:
        info.size = len(what)
        t.addfile(info, io.BytesIO(what.encode()))
def zip(*members, method=zipfile.ZIP_STORED):
  with zipfile.ZipFile("a", "w", method) as z:
    for path, text in members: z.writestr(path, text)
def raw_zip(members):
  def fields(m):
    numbers = (n % 2**32 for n in (m["crc"], len(m["data"]) + m["hole"], m["size"]))
    return struct.pack("<HHHHHIIIHH", 20, m["flags"], m["method"], 0, 33, *numbers, len(m["name"]), 0)
  with open("a", "wb") as f:
    directory = b""
    for given in members:
      data, hole = given.get("data", b""), given.get("hole", 0)
      m = dict(data=data, hole=hole, size=len(data) + hole, crc=zlib.crc32(data), offset=f.tell() % 2**32,
        flags=0, method=0, system=3, mode=0o100644) | given
      own = m | m.get("own", {})
      f.write(b"PK\\3\\4" + fields(own) + own["name"] + data); f.seek(hole, 1)
      directory += b"PK\\1\\2" + bytes([20, m["system"]]) + fields(m)
      directory += struct.pack("<6xII", m["mode"] << 16, m["offset"]) + m["name"]
    end = struct.pack("<4xHHIIH", len(members), len(members), len(directory), f.tell() % 2**32, 0)
    f.write(directory + b"PK\\5\\6" + end)
def replace(old, new, count=-1):
  data = open("a", "rb").read()
  assert old in data
  open("a", "wb").write(data.replace(old, new, count))`;

export const inData = (entries) =>
  Object.fromEntries(Object.entries(entries).map(([path, entry]) => [`data/${path}`, entry]));

export const SAME = { code: 0, out: "" };
