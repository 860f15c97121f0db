// A hard link names the first link to its file by position. Where lines are dropped from a draft or inserted into
// it, those numbers have to follow.

const SAME_AS = /,"sameAs":(\d+)/;

export class Renumbering {
  /** From each of these positions in the draft on, a line has moved by the shift beside it. */
  private readonly starts = [0];
  private readonly shifts = [0];
  /** For each dropped line, the new position of the hard link that has become the first in its place. */
  private readonly heirs = new Map<number, number | undefined>();

  drop(position: number): void {
    this.heirs.set(position, undefined);
  }

  /** Gives the line that stood at `from` in the draft as it is to stand at `to`. Lines come in order. */
  place(line: string, from: number, to: number): string {
    if (to - from !== this.shifts.at(-1)) {
      this.starts.push(from);
      this.shifts.push(to - from);
    }
    if (this.starts.length === 1 && this.heirs.size === 0) return line;
    return line.replace(SAME_AS, (_, digits: string) => {
      const first = Number(digits);
      const position = this.heirs.has(first) ? this.heirs.get(first) : first + this.shiftAt(first);
      if (position === undefined) this.heirs.set(first, to);
      return position === undefined ? "" : `,"sameAs":${position}`;
    });
  }

  private shiftAt(position: number): number {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.starts[middle]! <= position) low = middle;
      else high = middle - 1;
    }
    return this.shifts[low]!;
  }
}
