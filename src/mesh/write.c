/* Writing a mesh, in each format that can be read. */
#include "base/text.h"
#include "mesh/soup.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef void writer(const em_mesh *mesh, FILE *file);

static void put_little_endian(FILE *file, uint64_t bits, int bytes)
{
    for (int i = 0; i < bytes; i++)
        putc_unlocked((int)(bits >> 8 * i & 0xFF), file);
}

static void put_binary_point(FILE *file, vec3 point, bool single)
{
    for (int d = 0; d < 3; d++) {
        const float narrow = (float)point.at[d];
        uint32_t narrow_bits;
        uint64_t wide_bits;
        memcpy(&narrow_bits, &narrow, sizeof narrow_bits);
        memcpy(&wide_bits, &point.at[d], sizeof wide_bits);
        put_little_endian(file, single ? narrow_bits : wide_bits, single ? 4 : 8);
    }
}

static void put_vertices(const em_mesh *mesh, const char *prefix, FILE *file)
{
    for (const vec3 *p = mesh->vertices; p < mesh->vertices + mesh->vertex_count; p++)
        fprintf(file, "%s%.17g %.17g %.17g\n", prefix, p->x, p->y, p->z);
}

/* A line of the corners, with the vertices counted from `first`. */
static void put_corners(const em_global corners[3], int first, int width, FILE *file)
{
    fprintf(file, " %*d %*d %*d\n", width, corners[0] + first, width, corners[1] + first, width,
            corners[2] + first);
}

static void write_off(const em_mesh *mesh, FILE *file)
{
    fprintf(file, "OFF\n%d %d 0\n", mesh->vertex_count, mesh->triangle_count);
    put_vertices(mesh, "", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fputc('3', file);
        put_corners(mesh->triangles[t], 0, 0, file);
    }
}

static void write_obj(const em_mesh *mesh, FILE *file)
{
    put_vertices(mesh, "v ", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fputc('f', file);
        put_corners(mesh->triangles[t], 1, 0, file);
    }
}

static void write_ply(const em_mesh *mesh, FILE *file)
{
    fprintf(file,
            "ply\nformat binary_little_endian 1.0\n"
            "element vertex %d\nproperty double x\nproperty double y\nproperty double z\n"
            "element face %d\nproperty list uchar int vertex_indices\nend_header\n",
            mesh->vertex_count, mesh->triangle_count);
    for (em_global v = 0; v < mesh->vertex_count; v++)
        put_binary_point(file, mesh->vertices[v], false);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        put_little_endian(file, 3, 1);
        for (int k = 0; k < 3; k++)
            put_little_endian(file, (uint64_t)mesh->triangles[t][k], 4);
    }
}

static void write_stl(const em_mesh *mesh, FILE *file)
{
    fprintf(file, "%-80s", "binary STL from echomot, in metres");
    put_little_endian(file, (uint64_t)mesh->triangle_count, 4);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        put_binary_point(file, vec3_unit(em_area_vector(mesh->vertices, mesh->triangles[t])), true);
        for (int k = 0; k < 3; k++)
            put_binary_point(file, mesh->vertices[mesh->triangles[t][k]], true);
        put_little_endian(file, 0, 2);
    }
}

static void write_msh(const em_mesh *mesh, FILE *file)
{
    fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", mesh->vertex_count);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        fprintf(file, "%d %.17g %.17g %.17g\n", v + 1, p.x, p.y, p.z);
    }
    fprintf(file, "$EndNodes\n$Elements\n%d\n", mesh->triangle_count);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fprintf(file, "%d 2 2 1 1", t + 1);
        put_corners(mesh->triangles[t], 1, 0, file);
    }
    fputs("$EndElements\n", file);
}

/* A number with a three-digit exponent would overflow its 16 columns. */
static double fit_large_field(double value)
{
    return fabs(value) < 1e-99 ? 0 : value;
}

static void write_nastran(const em_mesh *mesh, FILE *file)
{
    fputs("BEGIN BULK\n", file);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        fprintf(file, "GRID*   %16d%16s%16.9E%16.9E\n*       %16.9E\n", v + 1, "", fit_large_field(p.x),
                fit_large_field(p.y), fit_large_field(p.z));
    }
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const em_global *c = mesh->triangles[t];
        fprintf(file, "CTRIA3,%d,1,%d,%d,%d\n", t + 1, c[0] + 1, c[1] + 1, c[2] + 1);
    }
    fputs("ENDDATA\n", file);
}

static void write_unv(const em_mesh *mesh, FILE *file)
{
    fputs("    -1\n  2411\n", file);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        fprintf(file, "%10d%10d%10d%10d\n%25.16E%25.16E%25.16E\n", v + 1, 1, 1, 11, p.x, p.y, p.z);
    }
    fputs("    -1\n    -1\n  2412\n", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fprintf(file, "%10d%10d%10d%10d%10d%10d\n", t + 1, 91, 1, 1, 7, 3);
        put_corners(mesh->triangles[t], 1, 9, file);
    }
    fputs("    -1\n", file);
}

static writer *writer_for(const char *path)
{
    static const struct {
        const char *extension;
        writer *write;
    } writers[] = {{".off", write_off},     {".obj", write_obj}, {".ply", write_ply},
                   {".stl", write_stl},     {".msh", write_msh}, {".bdf", write_nastran},
                   {".nas", write_nastran}, {".unv", write_unv}};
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

/* Writes a draft beside the file that `path` leads to, then renames it. Pipes and devices are written to. */
static bool replace(const char *path, const em_mesh *mesh, writer *write)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fill(fopen(path, "wb"), mesh, write);
    em_pool pool = {0};
    char *resolved = realpath(path, NULL);
    const char *target = resolved ? resolved : path;
    const char *draft = em_text_format(&pool, "%s.%ld.part", target, (long)getpid());
    const bool done = draft && fill(fopen(draft, "wb"), mesh, write) && rename(draft, target) == 0;
    const int cause = errno;
    if (draft && !done)
        remove(draft);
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
