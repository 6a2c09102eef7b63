/* Writing a mesh in the format of a path's extension, so that a failure leaves no partial file. */
#include "base/text.h"
#include "mesh/io/formats.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef void writer(const em_mesh *mesh, FILE *file);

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

/* Closes the file. Numbers get a decimal point whatever the caller's locale. On failure, errno says why. */
static bool fill(FILE *file, const em_mesh *mesh, writer *write)
{
    const locale_t plain = file ? newlocale(LC_ALL_MASK, "C", (locale_t)0) : (locale_t)0;
    if (plain) {
        const locale_t callers = uselocale(plain);
        write(mesh, file);
        freelocale(uselocale(callers));
    }
    const bool written = plain && !ferror(file);
    return file && fclose(file) == 0 && written;
}

/* Writes a temporary file beside the target, then renames it. A pipe or a device is written directly. */
static bool replace(const char *path, const em_mesh *mesh, writer *write)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fill(fopen(path, "wb"), mesh, write);
    em_pool pool = {0};
    char *resolved = realpath(path, NULL);
    const char *target = resolved ? resolved : path;
    const char *temporary = em_text_format(&pool, "%s.%ld.part", target, (long)getpid());
    const bool done =
        temporary && fill(fopen(temporary, "wb"), mesh, write) && rename(temporary, target) == 0;
    const int cause = errno;
    if (temporary && !done)
        remove(temporary);
    free(resolved);
    em_pool_free(&pool);
    errno = cause;
    return done;
}

int em_mesh_write(const em_mesh *mesh, const char *path)
{
    writer *write = writer_for(path);
    if (!write)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "cannot tell the format of %s: end its name with .off, .obj, .ply, .stl, .msh, .bdf, "
                       ".nas or .unv",
                       path);
    if (!replace(path, mesh, write))
        return em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", path, strerror(errno));
    return ECHOMOT_OK;
}
