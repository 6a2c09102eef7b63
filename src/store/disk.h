/* Files as the operating system sees them: names, space, durability and locks. Nothing here is collective. */
#ifndef EM_DISK_H
#define EM_DISK_H

#include <stdbool.h>
#include <stdint.h>

enum { EM_PATH_MAX = 4096 };

/** The files of a run. */
typedef struct {
    char result[EM_PATH_MAX], checkpoint[EM_PATH_MAX], xdmf[EM_PATH_MAX], lock[EM_PATH_MAX];
} em_file_names;

/** Follows a symbolic link, and refuses a path that holds anything but a regular file. */
int em_disk_names(const char *result, em_file_names *names);

/** The name under which `path` is written until it is whole. */
void em_disk_draft_name(const char *path, char draft[EM_PATH_MAX]);

/** Whether `path` names a file that is not empty. */
bool em_disk_holds(const char *path);

/** Makes the file if need be and sets aside `bytes` for it, so that no later write meets a full disk. */
int em_disk_reserve(const char *path, double bytes);

/** Fails if a new file of `bytes` would not fit at `path` now. Writes nothing. */
int em_disk_check_room(const char *path, double bytes);

/** Returns once this node's writes to the file are on the disk. */
int em_disk_sync(const char *path);

/** Has the system begin to put this node's writes on the disk, and does not wait. A later sync reports
 * failures. */
void em_disk_write_behind(const char *path);

/** Puts the finished draft in the place of `path`, at once and for good. */
int em_disk_publish(const char *draft, const char *path);

/** Points a descriptor at an empty file in memory, so that no later write reaches the disk or fails. */
void em_disk_detach(int descriptor);

/** The same for all that this process has open to read and write that file. */
void em_disk_detach_all(uint64_t device, uint64_t inode);

/** Keeps other runs off a result. *lock is -1 where the file system has no locks, which is no error. */
int em_disk_lock(const em_file_names *names, int *lock);
void em_disk_unlock(const em_file_names *names, int *lock);

/** Fails as em_disk_lock would now, but writes nothing and keeps no lock. */
int em_disk_check_lock(const em_file_names *names);

#endif
