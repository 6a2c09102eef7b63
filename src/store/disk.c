#include "store/disk.h"

#include "base/error.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { SUFFIX_ROOM = 32 };

static int cannot_write(const char *path, int cause)
{
    return em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", path, strerror(cause));
}

int em_disk_names(const char *result, em_file_names *names)
{
    struct stat about;
    char target[EM_PATH_MAX];
    if (lstat(result, &about) == 0 && S_ISLNK(about.st_mode) && realpath(result, target))
        result = target;
    if (stat(result, &about) == 0 && !S_ISREG(about.st_mode))
        return em_fail(ECHOMOT_ERR_INPUT, "output.file: %s is not a regular file", result);
    const size_t length = strlen(result);
    if (length + SUFFIX_ROOM >= EM_PATH_MAX)
        return em_fail(ECHOMOT_ERR_INPUT, "output.file: the path is too long");
    const int stem = (int)length - (length > 3 && strcmp(result + length - 3, ".h5") == 0 ? 3 : 0);
    memcpy(names->result, result, length + 1);
    snprintf(names->checkpoint, EM_PATH_MAX, "%.*s.checkpoint.h5", stem, result);
    snprintf(names->xdmf, EM_PATH_MAX, "%.*s.xdmf", stem, result);
    snprintf(names->lock, EM_PATH_MAX, "%.*s.lock", (int)length, result);
    return ECHOMOT_OK;
}

void em_disk_draft_name(const char *path, char draft[EM_PATH_MAX])
{
    snprintf(draft, EM_PATH_MAX, "%.*s.part", EM_PATH_MAX - 8, path);
}

bool em_disk_holds(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && about.st_size > 0;
}

/* Returns 0 or an errno: whether a file of `bytes` fits beside the open one, of which `held` bytes are
 * reused. */
static int find_room(int file, double bytes, double held)
{
    struct rlimit limit;
    if (bytes > 0x1p62 || (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > (double)limit.rlim_cur))
        return EFBIG;
    struct statvfs disk;
    const bool is_full = fstatvfs(file, &disk) == 0 && disk.f_blocks > 0 &&
                         bytes > (double)disk.f_bavail * (double)disk.f_frsize + held;
    return is_full ? ENOSPC : 0;
}

static int no_room(const char *path, double bytes, int cause)
{
    return em_fail(ECHOMOT_ERR_IO, "no room for the %.3g MB of %s: %s", 1e-6 * bytes, path, strerror(cause));
}

/* Returns 0 or an errno. If the file system cannot preallocate, checks only that the space is free now. */
static int allocate(int file, double bytes)
{
    struct stat about;
    const int cause = find_room(file, bytes, fstat(file, &about) == 0 ? 512.0 * (double)about.st_blocks : 0);
    if (cause)
        return cause;
    while (fallocate(file, FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes) != 0)
        if (errno != EINTR)
            return errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? errno : 0;
    return 0;
}

int em_disk_reserve(const char *path, double bytes)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return cannot_write(path, errno);
    const int cause = allocate(file, bytes);
    close(file);
    return cause ? no_room(path, bytes, cause) : ECHOMOT_OK;
}

static const char *folder_of(const char *path, char copy[EM_PATH_MAX])
{
    snprintf(copy, EM_PATH_MAX, "%s", path);
    return dirname(copy);
}

int em_disk_check_room(const char *path, double bytes)
{
    char copy[EM_PATH_MAX];
    const int folder = open(folder_of(path, copy), O_RDONLY | O_CLOEXEC);
    if (folder < 0)
        return ECHOMOT_OK; /* one may write to a folder that one cannot read */
    const int cause = find_room(folder, bytes, 0);
    close(folder);
    return cause ? no_room(path, bytes, cause) : ECHOMOT_OK;
}

int em_disk_sync(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return cannot_write(path, errno);
    const int cause = fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP ? 0 : errno;
    close(file);
    return cause ? cannot_write(path, cause) : ECHOMOT_OK;
}

void em_disk_write_behind(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return;
    (void)sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
    close(file);
}

int em_disk_publish(const char *draft, const char *path)
{
    TRY(em_disk_sync(draft));
    if (rename(draft, path) != 0)
        return cannot_write(path, errno);
    char copy[EM_PATH_MAX];
    (void)em_disk_sync(folder_of(path, copy)); /* not every file system can sync a folder */
    return ECHOMOT_OK;
}

void em_disk_detach(int descriptor)
{
    const int sink = memfd_create("detached", MFD_CLOEXEC);
    if (sink < 0)
        return;
    dup2(sink, descriptor);
    close(sink);
}

void em_disk_detach_all(uint64_t device, uint64_t inode)
{
    DIR *open_files = opendir("/proc/self/fd");
    if (!open_files)
        return;
    for (const struct dirent *entry; (entry = readdir(open_files));) {
        const int file = entry->d_name[0] == '.' ? -1 : (int)strtol(entry->d_name, NULL, 10);
        struct stat about;
        if (file >= 0 && fstat(file, &about) == 0 && about.st_dev == device && about.st_ino == inode &&
            (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDWR)
            em_disk_detach(file);
    }
    closedir(open_files);
}

/* Whether `path` still names the open lock file. A run that releases the lock removes the file. */
static bool still_named(int file, const char *path)
{
    struct stat opened, named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino;
}

static int in_use(const em_file_names *names)
{
    return em_fail(ECHOMOT_ERR_INPUT, "another run is writing %s; wait for it, or change output.file",
                   names->result);
}

int em_disk_lock(const em_file_names *names, int *lock)
{
    /* The ranks of a job that was just killed may take a moment to go. */
    enum { ATTEMPTS = 30, PAUSE_MICROSECONDS = 100000 };
    *lock = -1;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        const int file = open(names->lock, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file < 0)
            return cannot_write(names->result, errno);
        const int cause = flock(file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        if (!cause && still_named(file, names->lock)) {
            *lock = file;
            return ECHOMOT_OK;
        }
        close(file);
        if (cause && cause != EWOULDBLOCK) {
            unlink(names->lock);
            return ECHOMOT_OK;
        }
        usleep(PAUSE_MICROSECONDS);
    }
    return in_use(names);
}

int em_disk_check_lock(const em_file_names *names)
{
    const int file = open(names->lock, O_RDWR | O_CLOEXEC);
    char copy[EM_PATH_MAX];
    if (file < 0 && errno != ENOENT)
        return cannot_write(names->result, errno);
    if (file < 0)
        return access(folder_of(names->lock, copy), W_OK | X_OK) == 0 ? ECHOMOT_OK
                                                                      : cannot_write(names->result, errno);
    const bool held = flock(file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(file);
    return held ? in_use(names) : ECHOMOT_OK;
}

void em_disk_unlock(const em_file_names *names, int *lock)
{
    if (*lock < 0)
        return;
    unlink(names->lock);
    close(*lock);
    *lock = -1;
}
