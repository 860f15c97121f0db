// One run at a time may update a snapshot. Each run puts a claim of its own beside the snapshot, and then looks for
// the claims of others. Of two runs, the later one to look must see the other, so they never both win. No name is
// used twice, so clearing a dead claim away cannot hit a living one, and one that we may not remove is no obstacle.
import { readdirSync, unlinkSync } from "node:fs";
import { attempt, causeOf } from "../../fs/errors.ts";
import { joinPath, nameOf, parentOf, targetOf } from "../../fs/paths.ts";
import { portableBackend } from "../../fs/portable.ts";
import lazy from "../../lazy.cjs";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import { claimName, tokenOfClaim } from "../../walk/own-files.ts";
import { Claim, type Rival, readClaim } from "./claim.ts";

/** Runs that see each other before either has won all step back, each for a random time. */
const MOST_TRIES = 30;
const LONGEST_PAUSE_MS = 50;
/** Leaves room for the rest of a claim's name, also within the 143 bytes that eCryptfs allows. */
const LONGEST_NAME_BYTES = 100;

function claimPath(target: string, token: string): string {
  const name = nameOf(target);
  const short =
    Buffer.byteLength(name) > LONGEST_NAME_BYTES
      ? lazy.crypto().createHash("sha256").update(systemPath(name)).digest("hex")
      : name;
  return joinPath(parentOf(target), claimName(short, token));
}

/** Clears dead claims away as it goes. In a folder that we may write to but not read, it finds nothing. */
function findRivals(target: string, ownToken: string): Rival[] {
  const names = attempt(() => readdirSync(systemPath(parentOf(target) || "."))) ?? [];
  return names.flatMap((name) => {
    const token = tokenOfClaim(name);
    if (!token || token === ownToken) return [];
    // Each token is tried with our own name, so the file system decides whether `S` and `s` are one snapshot.
    const path = claimPath(target, token);
    const rival = readClaim(path);
    if (rival === "dead") attempt(() => unlinkSync(systemPath(path)));
    return typeof rival === "object" ? [rival] : [];
  });
}

function takeLock(target: string): Claim | Rival {
  for (let tries = 1; ; tries++) {
    const token = Buffer.from(crypto.getRandomValues(new Uint8Array(6))).toString("hex");
    const claim = new Claim(claimPath(target, token));
    const rivals = findRivals(target, token);
    if (rivals.length === 0) {
      claim.win();
      return claim;
    }
    claim.withdraw();
    const holder = rivals.find((rival) => rival.hasWon);
    if (holder || tries === MOST_TRIES) return holder ?? rivals[0]!;
    portableBackend.sleep(Math.random() * LONGEST_PAUSE_MS);
  }
}

function describe({ claimant }: Rival): string {
  if (!claimant) return "another run, whose lock file cannot be read";
  const since = new Date(claimant.since).toISOString().replace(/T(.{8}).*/, " $1 UTC");
  return `another run: process ${Number.parseInt(claimant.mark, 10)} on ${quoteName(claimant.host)}, since ${since}`;
}

/**
 * Takes the lock of the snapshot at `file`, which need not exist yet, or throws an error that names its holder.
 * It gives the function that releases the lock, which may be called more than once.
 */
export function lockSnapshot(file: string): () => void {
  let outcome: Claim | Rival;
  try {
    if (file.endsWith("/")) throw new Error("that is the path of a folder");
    outcome = takeLock(targetOf(file));
  } catch (error) {
    throw new Error(`cannot save ${quoteName(file)}: ${causeOf(error)}`, { cause: error });
  }
  if (outcome instanceof Claim) return outcome.withdraw;
  throw new Error(`${quoteName(file)} is being updated by ${describe(outcome)}`);
}
