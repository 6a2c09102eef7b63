/*
 * A library for LD_PRELOAD, under which one rank's disk fails as if over its quota. It counts the calls that
 * write to files whose names hold ".h5", and all from number FAILING_CALL on fail. If that is 0 none does,
 * and their count is printed at the end. FAILING_RANK names the rank.
 */
#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

static long calls;

static long setting(const char *name)
{
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : -1;
}

static bool fails(int file)
{
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (setting("PMIX_RANK") != setting("FAILING_RANK") || readlink(link, path, sizeof path - 1) < 0 ||
        !strstr(path, ".h5"))
        return false;
    const long first = setting("FAILING_CALL");
    if (++calls < first || first <= 0)
        return false;
    errno = EDQUOT;
    return true;
}

__attribute__((destructor)) static void report(void)
{
    if (calls > 0 && setting("FAILING_CALL") == 0)
        fprintf(stderr, "%ld writing calls\n", calls);
}

#define PASS_ON(name, ...) (fails(file) ? -1 : ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))(__VA_ARGS__))
#define EXPORTED __attribute__((visibility("default")))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORTED ssize_t pwrite(int file, const void *data, size_t bytes, off_t at)
{
    return PASS_ON(pwrite, file, data, bytes, at);
}

EXPORTED ssize_t pwrite64(int file, const void *data, size_t bytes, off64_t at)
{
    return PASS_ON(pwrite64, file, data, bytes, at);
}

EXPORTED ssize_t writev(int file, const struct iovec *pieces, int count)
{
    return PASS_ON(writev, file, pieces, count);
}

EXPORTED ssize_t pwritev(int file, const struct iovec *pieces, int count, off_t at)
{
    return PASS_ON(pwritev, file, pieces, count, at);
}

EXPORTED int fsync(int file)
{
    return PASS_ON(fsync, file);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
