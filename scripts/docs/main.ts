// `bun run docs` rewrites the generated files in docs. A test fails while one of them is stale.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, ROOT } from "../build.ts";
import { optionsReference } from "./options.ts";
import { treePicture } from "./picture.ts";

const binary = join(ROOT, "dist/dirlog");
compile(binary);
writeFileSync(join(ROOT, "docs/options.md"), optionsReference());
writeFileSync(join(ROOT, "docs/tree.svg"), treePicture(binary));
