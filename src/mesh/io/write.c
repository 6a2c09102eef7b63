/* Writing a mesh in the format of a path's extension, so that a failure leaves no partial file. */
#include "base/log.h"
#include "base/text.h"
#include "mesh/io/formats.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef int writer(const em_mesh *mesh, FILE *file);

static writer *writer_for(const char *path)
{
    static const struct {
        const char *extension;
        writer *write;
    } writers[] = {{".off", em_write_off},     {".obj", em_write_obj}, {".ply", em_write_ply},
                   {".stl", em_write_stl},     {".msh", em_write_msh}, {".bdf", em_write_nastran},
                   {".nas", em_write_nastran}, {".unv", em_write_unv}};
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < sizeof writers / sizeof *writers; i++)
        if (strcasecmp(extension, writers[i].extension) == 0)
            return writers[i].write;
    return NULL;
}

/* Closes the file. Numbers get a decimal point whatever the locale. With ECHOMOT_ERR_IO, errno says why. */
static int fill(FILE *file, const em_mesh *mesh, writer *write)
{
    if (!file)
        return ECHOMOT_ERR_IO;
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    int status = ECHOMOT_ERR_IO;
    if (plain) {
        const locale_t callers = uselocale(plain);
        status = write(mesh, file);
        freelocale(uselocale(callers));
    }
    const bool failed = ferror(file);
    return fclose(file) != 0 || failed ? ECHOMOT_ERR_IO : status;
}

/* Writes a temporary file beside the target, then renames it. A pipe or a device is written directly. */
static int replace(const char *path, const em_mesh *mesh, writer *write)
{
    struct stat existing;
    if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode))
        return fill(fopen(path, "wb"), mesh, write);
    em_pool pool = {0};
    char *resolved = realpath(path, NULL);
    const char *target = resolved ? resolved : path;
    const char *temporary = em_text_format(&pool, "%s.%ld.part", target, (long)getpid());
    int status = temporary ? fill(fopen(temporary, "wb"), mesh, write) : ECHOMOT_ERR_MEMORY;
    if (status == ECHOMOT_OK && rename(temporary, target) != 0)
        status = ECHOMOT_ERR_IO;
    const int cause = errno;
    if (temporary && status != ECHOMOT_OK)
        remove(temporary);
    free(resolved);
    em_pool_free(&pool);
    errno = cause;
    return status;
}

int em_mesh_write(const em_mesh *mesh, const char *path)
{
    writer *write = writer_for(path);
    if (!write)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "cannot tell the format of %s: end its name with .off, .obj, .ply, .stl, .msh, .bdf, "
                       ".nas or .unv",
                       path);
    if (mesh->regions.count > 0 && (write == em_write_off || write == em_write_ply))
        em_log("mesh: OFF and PLY hold no regions; .msh, .obj and .unv keep them");
    const int status = replace(path, mesh, write);
    if (status == ECHOMOT_OK)
        return ECHOMOT_OK;
    return em_fail(status, "cannot write %s: %s", path,
                   status == ECHOMOT_ERR_IO ? strerror(errno) : em_error_message());
}
