// What dirlog can name by its first bytes, but cannot unpack itself.
import { pipeAdvice } from "./format.ts";

/** `command` writes the content to a pipe, and ends where the file's name goes. `at` is the place of the mark. */
type Foreign = [mark: RegExp, what: string, command?: string | undefined, at?: number];

/** bsdtar rewrites any archive that it can read as a tar, and takes a compression around it off as well. */
export const BSDTAR = "bsdtar -cf - @";

const COMPRESSORS: Foreign[] = [
  [/^\xfd7zXZ\0/, "xz", "xz -dc "],
  [/^BZh[1-9](1AY&SY|\x17rE8P)/, "bzip2", "bzip2 -dc "],
  [/^BZ3v1/, "bzip3", "bzip3 -dc "],
  [/^(\x04\x22\x4d|\x02\x21\x4c)\x18/, "LZ4", "lz4 -dc "],
  [/^LZIP[\0\x01]/, "lzip", "lzip -dc "],
  // The format has no mark. These are the usual settings, the size of the dictionary and that of the content.
  [/^\x5d\0...(\xff{8}|.{5}\0{3})\0/s, "LZMA", "xz -dc --format=lzma "],
  [/^\x89LZO\0\r\n/, "lzop", "lzop -dc "],
  [/^LRZI/, "lrzip", "lrzcat "],
  [/^RZIP/, "rzip"],
  [/^\x1f\x9d/, "compress", "gzip -dc "],
  [/^\x1f\x1e/, "pack", "gzip -dc "],
  [/^\x78[\x01\x5e\x9c\xda]/, "zlib", "pigz -dzc < "],
  [/^\xff\x06\0\0(sNaPpY|S2sTwO)/, "Snappy or S2", "s2d -c "],
  [/^bvx[12n-]/, "LZFSE", "lzfse -decode -i "],
  [/^pbz[xez4]/, "Apple's pbzx"],
  [/^(SZDD\x88\xf0\x27\x33|KWAJ\x88\xf0\x27\xd1)/, "Microsoft's compress"],
  // These two count only inside another compression.
  [/^\x1f\x8b\x08/, "gzip", "gzip -dc "],
  [/^\x28\xb5\x2f\xfd/, "zstd", "zstd -dc "],
];

const CONTAINERS: Foreign[] = [
  [/^7z\xbc\xaf\x27\x1c/, "a 7z archive", BSDTAR],
  [/^Rar!\x1a\x07/, "a RAR archive", BSDTAR],
  [/^(07070[12][\dA-Fa-f]{104}|070707[0-7]{70}|\xc7\x71|\x71\xc7)/, "a cpio archive", BSDTAR],
  [/^\xed\xab\xee\xdb/, "an RPM package", BSDTAR],
  [/^MSCF\0{4}/, "a cabinet archive", BSDTAR],
  [/^xar!\0/, "a xar archive", BSDTAR],
  [/^..-l[hz][\dsd]-/s, "an LHA archive", BSDTAR],
  [/^\x01CD001/, "an ISO 9660 image", BSDTAR, 32_768],
  [/^\0BEA01/, "a UDF image", undefined, 32_768],
  [/^(hsqs|sqsh)/, "a SquashFS image", "sqfs2tar "],
  [/^(MSWIM|WLPWM)\0{3}/, "a WIM image"],
  [/^\x60\xea..[\x1e-\x40]/s, "an ARJ archive"],
  [/^.{7}\*\*ACE\*\*/s, "an ACE archive"],
  [/^ZOO .{16}\xdc\xa7\xc4\xfd/s, "a zoo archive"],
  [/^(SIT!|StuffIt[ !])/, "a StuffIt archive"],
  [/^(7kSt\xa0\x31|zPQ[\x01\x02])/, "a ZPAQ archive"],
  [/^(AA01|YAA1)/, "an Apple Archive"],
  [/^\0\0\0\x7b.{10}[TNE][NST]/s, "a dar archive"],
  [/^ISc\(/, "an InstallShield cabinet"],
  [/^\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1/, "a compound file of Windows, such as an MSI package"],
  [/^PACK\0\0\0[\x02\x03]/, "a Git pack"],
  [/^btrfs-stream\0/, "a stream of btrfs send"],
  [/^.{8}\xac\xcb\xba\xf5\x02\0\0\0/s, "a stream of zfs send"],
  [/^.{24}\x6c\xea\0\0/s, "a backup of dump"],
  [/^QFI\xfb/, "a qcow disk image"],
  [/^KDMV/, "a VMDK disk image"],
  [/^(conectix|vhdxfile)/, "a VHD disk image"],
  [/^.{64}\x7f\x10\xda\xbe/s, "a VDI disk image"],
  [/^\x45\x3d\xcd\x28/, "a cramfs image"],
  [/^\xe2\xe1\xf5\xe0/, "an EROFS image", undefined, 1024],
  [/^\x53\xef[\0-\x07]\0[\0-\x03]\0/, "an ext2, ext3 or ext4 image", undefined, 1080],
  [/^_BHRfS_M/, "a btrfs image", undefined, 65_600],
  [/^XFSB/, "an XFS image"],
  [/^...(NTFS {4}|EXFAT {3})/s, "an NTFS or exFAT image"],
  [/^\xeb.\x90(.{51}FAT1[26]|.{79}FAT32) {3}/s, "a FAT image"],
  [/^EFI PART/, "a disk image with partitions", undefined, 512],
];

/** These may be text from end to end. */
const TEXT_CONTAINERS: Foreign[] = [
  [/^!<arch>\ndebian-binary/, "a Debian package", "dpkg-deb --fsys-tarfile "],
  [/^!<arch>\n/, "an ar archive", BSDTAR],
  [/^WARC\/\d\.\d+\r\n/, "a WARC archive", BSDTAR],
  [/^# v[23] git bundle\n/, "a Git bundle"],
  [/^begin(-base64)? [0-7]{3,4} \S/, "uuencoded", "uudecode -o /dev/stdout "],
  [/^(#!.*\n)?# This is a shell archive/, "a shell archive"],
];

/** The files of age and OpenSSL, those of GnuPG in text, for a password or for a key, and encrypted disks. */
const ENCRYPTED =
  /^(age-encryption\.org\/|Salted__|-----BEGIN (PGP MESSAGE|AGE ENCRYPTED FILE)-----|[\x8c\xc3].[\x04-\x06]|(\x84.|\x85..)\x03|LUKS\xba\xbe|encrcdsa|AEA1\0)/s;

const MARK_BYTES = 128;
/** How much of a file's start it takes to find every mark. */
export const FOREIGN_HEAD_BYTES = 65_600 + MARK_BYTES;

/**
 * Says what a file is, and how to read it. `unpacker` is the command for a compression that has been taken off to
 * get at `head`.
 */
export function describeForeign(head: Buffer, file: string, unpacker?: string): string | undefined {
  const textAt = (at: number) => head.toString("latin1", at, at + MARK_BYTES);
  const find = (table: Foreign[]) => table.find(([mark, , , at = 0]) => mark.test(textAt(at)));
  // Some marks are short and printable, and the first name in a checksum list could start with one.
  const isBinary = /[\0-\x08\x0e-\x1f]/.test(head.toString("latin1", 0, 1024));
  const compressor = isBinary ? find(COMPRESSORS) : undefined;
  const foreign = compressor ?? (isBinary ? find(CONTAINERS) : undefined) ?? find(TEXT_CONTAINERS);
  if (!foreign)
    return ENCRYPTED.test(textAt(0))
      ? "it is encrypted; decrypt it into a pipe, and give `-` in its place"
      : undefined;

  const [, name, command] = foreign;
  const what = `it is ${compressor ? `compressed with ${name}` : name}`;
  const whole = unpacker ? `${what}, inside ${unpacker.split(" ")[0]}` : what;
  if (command === BSDTAR || (command && !unpacker)) return `${whole}; ${pipeAdvice(command, file)}`;
  if (unpacker) return `${whole}; take that off first, with \`${unpacker.trim()}\``;
  return `${whole}, which dirlog cannot read; unpack or mount it, and give the folder`;
}

/** Brotli has no mark, and neither has a middle part of a split archive. Only their names tell. */
export function describeByName(file: string): string | undefined {
  if (/\.(br|tbr)$/i.test(file))
    return `by its name, it is compressed with Brotli; ${pipeAdvice("brotli -dc ", file)}`;
  if (/\.(z\d{2,}|(zip|7z|tar|tgz|gz|zst)\.\d{2,})$/i.test(file))
    return "by its name, it is one part of several of an archive; join the parts first";
  return undefined;
}
