#include "run/host/cgroup.h"

#include "base/system.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_GROUPS = 32 };

/* The groups that limit a rank. A group is known by its folder's inode, since containers rename it. */
typedef struct {
    int count;
    struct {
        dev_t device;
        ino_t inode;
        em_cgroup_share limit;
    } group[MOST_GROUPS];
} group_list;

/* Above memory.max a process is killed, and above memory.high it is stalled. File cache can be reclaimed. */
static double bytes_left(const char *folder)
{
    const double limit = fmin(fmin(em_system_number(folder, "memory.max", "", INFINITY),
                                   em_system_number(folder, "memory.high", "", INFINITY)),
                              em_system_number(folder, "memory.limit_in_bytes", "", INFINITY));
    return limit - fmax(em_system_number(folder, "memory.stat", "anon ", 0),
                        em_system_number(folder, "memory.stat", "total_rss ", 0));
}

/* Version 2 has "QUOTA PERIOD" in one file, with "max" for no quota. Version 1 has two files, and -1. */
static double cores_allowed(const char *folder)
{
    double quota = em_system_number(folder, "cpu.max", "", 0), period;
    if (quota > 0) {
        char start[32];
        snprintf(start, sizeof start, "%.0f ", quota);
        period = em_system_number(folder, "cpu.max", start, 0);
    } else {
        quota = em_system_number(folder, "cpu.cfs_quota_us", "", 0);
        period = em_system_number(folder, "cpu.cfs_period_us", "", 0);
    }
    return quota > 0 && period > 0 ? quota / period : INFINITY;
}

/* In a container the group's own folder may be missing, and its limits are then those at the top. */
static void add_with_ancestors(group_list *list, const char *mount, const char *controller, const char *path)
{
    char folder[2 * PATH_MAX];
    const size_t top = strlen(mount) + 1 + strlen(controller);
    snprintf(folder, sizeof folder, "%s/%s%s", mount, controller, strcmp(path, "/") == 0 ? "" : path);
    for (char *end = folder + strlen(folder); end && end >= folder + top; end = strrchr(folder, '/')) {
        *end = '\0';
        const em_cgroup_share limit = {bytes_left(folder), cores_allowed(folder)};
        struct stat about;
        if (isfinite(fmin(limit.bytes, limit.cores)) && list->count < MOST_GROUPS &&
            stat(folder, &about) == 0) {
            list->group[list->count].device = about.st_dev;
            list->group[list->count].inode = about.st_ino;
            list->group[list->count++].limit = limit;
        }
    }
}

/* Each line is NUMBER:CONTROLLERS:PATH. Version 2 names no controllers, and version 1 a list with commas. */
static void list_groups(const char *membership, const char *mount, group_list *list)
{
    FILE *file = fopen(membership, "r");
    if (!file)
        return;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) {
        char *path = line;
        strsep(&path, ":");
        char *controllers = strsep(&path, ":");
        if (!path)
            continue;
        path[strcspn(path, "\n")] = '\0';
        for (const char *name; (name = strsep(&controllers, ","));)
            if (!*name || strcmp(name, "memory") == 0 || strcmp(name, "cpu") == 0)
                add_with_ancestors(list, mount, name, path);
    }
    fclose(file);
}

static bool holds(const group_list *list, dev_t device, ino_t inode)
{
    for (int k = 0; k < list->count; k++)
        if (list->group[k].device == device && list->group[k].inode == inode)
            return true;
    return false;
}

em_cgroup_share em_cgroup_find_share(MPI_Comm node, const char *membership, const char *mount)
{
    group_list own = {0};
    list_groups(membership, mount, &own);
    int ranks, members[MOST_GROUPS] = {0};
    MPI_Comm_size(node, &ranks);
    for (int rank = 0; rank < ranks; rank++) {
        group_list theirs = own;
        MPI_Bcast(&theirs, sizeof theirs, MPI_BYTE, rank, node);
        for (int k = 0; k < own.count; k++)
            members[k] += holds(&theirs, own.group[k].device, own.group[k].inode);
    }
    em_cgroup_share share = {INFINITY, INFINITY};
    for (int k = 0; k < own.count; k++) {
        share.bytes = fmin(share.bytes, own.group[k].limit.bytes / members[k]);
        share.cores = fmin(share.cores, own.group[k].limit.cores / members[k]);
    }
    return share;
}
