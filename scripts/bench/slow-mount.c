// A FUSE file system that mirrors a folder, read-only, and stands in for network storage or a spinning disk.
// The benchmark and the tests build it through slow-mount.ts, which describes its settings. Like NFS without
// READDIRPLUS, it gives only names and kinds when a folder is read, and the kernel keeps what it has looked up until
// the mount ends.
#define FUSE_USE_VERSION 312
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fuse.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static struct {
  const char *mirrored, *slow_below, *report, *quirk, *read_log, *gate;
  long delay_us, seek_us, inode, free_reads;
  int ends_early;
} settings;

struct gauge {
  int now, peak;
};
static struct gauge requests, reads;
static pthread_mutex_t gauge_lock = PTHREAD_MUTEX_INITIALIZER;

// The report holds the peaks so far. It is rewritten whenever one of them rises.
static void move_gauge(struct gauge *gauge, int step) {
  pthread_mutex_lock(&gauge_lock);
  gauge->now += step;
  if (gauge->now > gauge->peak) {
    gauge->peak = gauge->now;
    FILE *report = settings.report ? fopen(settings.report, "w") : NULL;
    if (report) {
      fprintf(report, "{\"requests\":%d,\"opens\":%d}\n", requests.peak, reads.peak);
      fclose(report);
    }
  }
  pthread_mutex_unlock(&gauge_lock);
}

// Waits as a server would, and writes the path of the mirrored entry to `real`.
static char *arrive(const char *path, char real[PATH_MAX]) {
  if (strncmp(path, settings.slow_below, strlen(settings.slow_below)) == 0 && settings.delay_us > 0) {
    struct timespec pause = {settings.delay_us / 1000000, settings.delay_us % 1000000 * 1000};
    move_gauge(&requests, 1);
    nanosleep(&pause, NULL);
    move_gauge(&requests, -1);
  }
  snprintf(real, PATH_MAX, "%s%s", settings.mirrored, path);
  return real;
}

// One spinning disk, which serves a read at a time. Its files lie in the order of their inode numbers. The head gets
// to a read without a seek if that is nearby in the same file, or at the start of one of the next few small files.
enum { BYTES_PER_US = 150, NEARBY_BYTES = 4 << 20, NEXT_FILES = 16, SMALL_BYTES = 1 << 20 };

static void turn_disk(int descriptor, off_t offset, size_t size) {
  static pthread_mutex_t arm = PTHREAD_MUTEX_INITIALIZER;
  static struct {
    ino_t inode;
    off_t offset;
  } head;
  struct stat file;
  if (fstat(descriptor, &file) != 0) return;
  pthread_mutex_lock(&arm);
  int seeks;
  if (file.st_ino == head.inode) seeks = labs(offset - head.offset) > NEARBY_BYTES;
  else if (file.st_ino < head.inode || file.st_ino > head.inode + NEXT_FILES) seeks = 1;
  else seeks = head.offset + offset > SMALL_BYTES;
  head.inode = file.st_ino;
  head.offset = offset;
  usleep(seeks * settings.seek_us + size / BYTES_PER_US);
  pthread_mutex_unlock(&arm);
}

static int has_quirk(const char *name) { return strcmp(settings.quirk, name) == 0; }

static int has_writer(void) { return has_quirk("growing files") || has_quirk("overwritten files"); }

// Acts as another client of the server, which writes one byte to the file.
static void write_to(const char *real) {
  int descriptor = open(real, O_WRONLY | (has_quirk("growing files") ? O_APPEND : 0));
  if (descriptor < 0 || write(descriptor, "x", 1) != 1) abort();
  close(descriptor);
}

static void pass_gate(void) {
  static atomic_long arrived;
  if (arrived++ < settings.free_reads) return;
  while (access(settings.gate, F_OK) == 0) usleep(2000);
}

static int on_getattr(const char *path, struct stat *stat, struct fuse_file_info *unused) {
  char real[PATH_MAX];
  if (lstat(arrive(path, real), stat) != 0) return -errno;
  if (settings.inode >= 0) stat->st_ino = settings.inode;
  return 0;
}

static int on_readlink(const char *path, char *text, size_t room) {
  char real[PATH_MAX];
  memset(text, 0, room);
  return readlink(arrive(path, real), text, room - 1) < 0 ? -errno : 0;
}

// With `ends_early`, each call gives one name, and the first one has the offset with which ext4 marks the end.
static int on_readdir(const char *path, void *reply, fuse_fill_dir_t add, off_t offset,
                      struct fuse_file_info *unused, enum fuse_readdir_flags flags) {
  char real[PATH_MAX];
  DIR *folder = opendir(arrive(path, real));
  if (folder == NULL) return -errno;
  off_t wanted = offset == INT64_MAX ? 1 : offset, position = 0;
  struct dirent *entry;
  while ((entry = readdir(folder)) != NULL) {
    struct stat kind = {.st_mode = DTTOIF(entry->d_type), .st_ino = entry->d_ino};
    if (!settings.ends_early) add(reply, entry->d_name, &kind, 0, 0);
    else if (entry->d_name[0] != '.' && position++ == wanted)
      add(reply, entry->d_name, &kind, wanted == 0 ? INT64_MAX : position, 0);
  }
  closedir(folder);
  return 0;
}

static int on_open(const char *path, struct fuse_file_info *file) {
  char real[PATH_MAX];
  if (has_quirk("no direct open") && (file->flags & O_DIRECT)) return -EINVAL;
  file->direct_io = has_quirk("short reads");
  file->keep_cache = has_quirk("no direct open");
  move_gauge(&reads, 1);
  int descriptor = open(arrive(path, real), O_RDONLY);
  if (descriptor < 0) {
    int error = errno;
    move_gauge(&reads, -1);
    return -error;
  }
  file->fh = descriptor;
  return 0;
}

static int on_read(const char *path, char *bytes, size_t size, off_t offset, struct fuse_file_info *file) {
  char real[PATH_MAX];
  if (settings.read_log) {
    FILE *log = fopen(settings.read_log, "a");
    fprintf(log, "%s %lld\n", path + 1, (long long)offset);
    fclose(log);
  }
  if (settings.gate) pass_gate();
  arrive(path, real);
  if (has_writer()) write_to(real);
  if (has_quirk("no direct reads") && (file->flags & O_DIRECT)) return -EINVAL;
  if (has_quirk("bad block") && strstr(path, "bad") && offset <= 5 << 20 && offset + size > 5 << 20) return -EIO;
  if (has_quirk("short reads") && size > 100000) size = 100000;
  ssize_t count = pread(file->fh, bytes, size, offset);
  if (count < 0) return -errno;
  if (count > 0 && settings.seek_us > 0) turn_disk(file->fh, offset, count);
  return count;
}

// `close` waits for a flush but not for the release, so a file stops counting as open here.
static int on_flush(const char *path, struct fuse_file_info *file) {
  move_gauge(&reads, -1);
  return 0;
}

static int on_release(const char *path, struct fuse_file_info *file) {
  close(file->fh);
  return 0;
}

static void *on_init(struct fuse_conn_info *connection, struct fuse_config *config) {
  connection->want &= ~(FUSE_CAP_READDIRPLUS | FUSE_CAP_READDIRPLUS_AUTO | FUSE_CAP_AUTO_INVAL_DATA);
  connection->max_background = 256;
  connection->congestion_threshold = 256;
  config->use_ino = 1;
  config->entry_timeout = 86400;
  config->negative_timeout = 86400;
  config->attr_timeout = has_quirk("fresh stats") || has_writer() ? 0 : 86400;
  return NULL;
}

int main(int count, char **arguments) {
  if (count != 13) {
    fprintf(stderr,
            "usage: %s FOLDER MOUNT DELAY_US SLOW_BELOW INODE ENDS_EARLY REPORT SEEK_US QUIRK READ_LOG GATE "
            "FREE_READS\n",
            arguments[0]);
    return 2;
  }
  settings.mirrored = arguments[1];
  settings.delay_us = atol(arguments[3]);
  settings.slow_below = arguments[4];
  settings.inode = atol(arguments[5]);
  settings.ends_early = atoi(arguments[6]);
  settings.report = arguments[7][0] ? arguments[7] : NULL;
  settings.seek_us = atol(arguments[8]);
  settings.quirk = arguments[9];
  settings.read_log = arguments[10][0] ? arguments[10] : NULL;
  settings.gate = arguments[11][0] ? arguments[11] : NULL;
  settings.free_reads = atol(arguments[12]);

  struct fuse_operations operations = {
      .init = on_init,
      .getattr = on_getattr,
      .readlink = on_readlink,
      .readdir = on_readdir,
      .open = on_open,
      .read = on_read,
      .flush = settings.report ? on_flush : NULL,
      .release = on_release,
  };
  char *for_fuse[] = {arguments[0], "-oro,max_threads=256", arguments[2]};
  return fuse_main(3, for_fuse, &operations, NULL);
}
