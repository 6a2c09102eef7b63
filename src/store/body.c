#include "store/body.h"

#include "mesh/boxes.h"

#include <string.h>

static int define_mesh(em_h5 *file, const em_mesh *mesh)
{
    TRY(em_h5_define(file, "/mesh/vertices", EM_H5_DOUBLE, em_h5_table(mesh->vertex_count, 3), "m",
                     mesh->vertices));
    TRY(em_h5_define(file, "/mesh/triangles", EM_H5_INT, em_h5_table(mesh->triangle_count, 3), "1",
                     mesh->triangles));
    TRY(em_h5_define(file, "/mesh/bounds_solid", EM_H5_BYTE, em_h5_list(mesh->triangle_count), "1",
                     mesh->bounds_solid));
    return em_h5_define(file, "/mesh/rwg", EM_H5_INT, em_h5_table(mesh->rwg_count, 2), "1", mesh->rwg);
}

/* `region` is for viewers: the number of each triangle's last region, or 0. */
static int define_regions(em_h5 *file, const em_mesh *mesh, em_pool *scratch)
{
    const em_regions *regions = &mesh->regions;
    int32_t *numbers, *of_label, *shown;
    char *names;
    TRY(EM_ALLOC(scratch, numbers, regions->count));
    TRY(EM_ALLOC(scratch, names, (size_t)regions->count * EM_REGION_NAME_SIZE));
    TRY(EM_ALLOC(scratch, of_label, regions->label_count));
    TRY(EM_ALLOC(scratch, shown, mesh->triangle_count));
    for (int r = 0; r < regions->count; r++) {
        numbers[r] = regions->list[r].number;
        memcpy(names + (size_t)r * EM_REGION_NAME_SIZE, regions->list[r].name,
               strlen(regions->list[r].name) + 1);
    }
    for (int m = 0; m < regions->membership_count; m++)
        of_label[regions->memberships[m].label] = numbers[regions->memberships[m].region];
    for (em_global t = 0; t < mesh->triangle_count; t++)
        shown[t] = of_label[regions->label[t]];
    const em_h5_box triangles = em_h5_list(mesh->triangle_count);
    TRY(em_h5_define(file, "/mesh/region", EM_H5_INT, triangles, "1", shown));
    TRY(em_h5_define(file, "/regions/numbers", EM_H5_INT, em_h5_list(regions->count), "1", numbers));
    TRY(em_h5_define(file, "/regions/names", EM_H5_BYTE, em_h5_table(regions->count, EM_REGION_NAME_SIZE),
                     "1", names));
    TRY(em_h5_define(file, "/regions/labels", EM_H5_INT, triangles, "1", regions->label));
    return em_h5_define(file, "/regions/members", EM_H5_INT, em_h5_table(regions->membership_count, 2), "1",
                        regions->memberships);
}

static int define_gaps(em_h5 *file, const em_mesh *mesh, em_pool *scratch)
{
    int32_t(*functions)[2];
    double *lengths;
    TRY(EM_ALLOC(scratch, functions, mesh->gap_count));
    TRY(EM_ALLOC(scratch, lengths, mesh->gap_count));
    for (em_global g = 0; g < mesh->gap_count; g++)
        functions[g][0] = mesh->gaps[g].port, functions[g][1] = mesh->gaps[g].rwg,
        lengths[g] = mesh->gaps[g].length;
    TRY(em_h5_define(file, "/gaps/functions", EM_H5_INT, em_h5_table(mesh->gap_count, 2), "1", functions));
    return em_h5_define(file, "/gaps/lengths", EM_H5_DOUBLE, em_h5_list(mesh->gap_count), "m", lengths);
}

static int define_all(em_h5 *file, const em_mesh *mesh, em_pool *scratch)
{
    TRY(define_mesh(file, mesh));
    if (mesh->has_ground)
        TRY(em_h5_define(file, "/mesh/ground", EM_H5_DOUBLE, em_h5_list(1), "m", &mesh->ground));
    if (mesh->cad_checksum)
        TRY(em_h5_define(file, "/mesh/cad_checksum", EM_H5_HASH, em_h5_list(1), "1", &mesh->cad_checksum));
    if (mesh->regions.count > 0)
        TRY(define_regions(file, mesh, scratch));
    return mesh->gap_count > 0 ? define_gaps(file, mesh, scratch) : ECHOMOT_OK;
}

int em_body_define(em_h5 *file, const em_mesh *mesh)
{
    em_pool scratch = {0};
    const int status = define_all(file, mesh, &scratch);
    em_pool_free(&scratch);
    return status;
}

double em_body_bytes(const em_mesh *mesh)
{
    const em_regions *regions = &mesh->regions;
    return 24.0 * mesh->vertex_count + 13.0 * mesh->triangle_count + 8.0 * mesh->rwg_count +
           16.0 * mesh->gap_count + (regions->count > 0) * (8.0 * mesh->triangle_count + 8192) +
           (double)sizeof(em_region) * regions->count + 8.0 * regions->membership_count +
           4096 * (mesh->gap_count > 0);
}

/* Reads a whole dataset of *rows rows, each of `columns` values that make up one element of `size` bytes. */
static int read_table(em_h5 *file, em_pool *pool, const char *name, em_h5_type type, int columns, size_t size,
                      em_global *rows, void **data)
{
    em_h5_box shape;
    TRY(em_h5_read_shape(file, name, columns > 1 ? 2 : 1, &shape));
    if (shape.count[1] != columns || shape.count[0] == 0)
        return em_h5_damaged(file, name);
    *rows = (em_global)shape.count[0];
    *data = em_pool_alloc(pool, *rows, size);
    return *data ? em_h5_read(file, name, type, shape, *data) : ECHOMOT_ERR_MEMORY;
}

static int read_mesh(em_h5 *file, em_pool *pool, em_mesh *mesh)
{
    void *vertices, *triangles, *rwg, *solid;
    em_global flags;
    TRY(read_table(file, pool, "/mesh/vertices", EM_H5_DOUBLE, 3, sizeof(vec3), &mesh->vertex_count,
                   &vertices));
    TRY(read_table(file, pool, "/mesh/triangles", EM_H5_INT, 3, sizeof(em_global[3]), &mesh->triangle_count,
                   &triangles));
    TRY(read_table(file, pool, "/mesh/rwg", EM_H5_INT, 2, sizeof(em_rwg), &mesh->rwg_count, &rwg));
    TRY(read_table(file, pool, "/mesh/bounds_solid", EM_H5_BYTE, 1, 1, &flags, &solid));
    mesh->vertices = vertices;
    mesh->triangles = triangles;
    mesh->rwg = rwg;
    mesh->bounds_solid = solid;
    if (flags != mesh->triangle_count || !em_mesh_is_valid(mesh))
        return em_h5_damaged(file, "/mesh");
    for (em_global t = 0; t < flags; t++)
        mesh->bounds_solid[t] = ((const uint8_t *)solid)[t] != 0;
    em_box box = em_box_empty();
    for (em_global v = 0; v < mesh->vertex_count; v++)
        em_box_include(&box, em_box_around(mesh->vertices[v], 0));
    mesh->low = box.low;
    mesh->high = box.high;
    return ECHOMOT_OK;
}

static int check_labels(const em_h5 *file, em_global triangles, em_regions *regions)
{
    /* Labels need not all be in use, but there are never more than this. */
    const int64_t most = (int64_t)triangles + regions->membership_count;
    for (em_global t = 0; t < triangles; t++) {
        if (regions->label[t] < 0 || regions->label[t] > most)
            return em_h5_damaged(file, "/regions/labels");
        regions->label_count = em_max(regions->label_count, regions->label[t] + 1);
    }
    for (const em_membership *m = regions->memberships; m < regions->memberships + regions->membership_count;
         m++) {
        if (m->label < 0 || m->label > most || m->region < 0 || m->region >= regions->count)
            return em_h5_damaged(file, "/regions/members");
        regions->label_count = em_max(regions->label_count, m->label + 1);
    }
    return ECHOMOT_OK;
}

static int read_regions(em_h5 *file, em_pool *pool, em_mesh *mesh)
{
    em_regions *regions = &mesh->regions;
    void *numbers, *names, *labels, *members;
    em_global named, labelled;
    TRY(read_table(file, pool, "/regions/numbers", EM_H5_INT, 1, sizeof(int32_t), &regions->count, &numbers));
    TRY(read_table(file, pool, "/regions/names", EM_H5_BYTE, EM_REGION_NAME_SIZE, EM_REGION_NAME_SIZE, &named,
                   &names));
    TRY(read_table(file, pool, "/regions/labels", EM_H5_INT, 1, sizeof(int32_t), &labelled, &labels));
    TRY(read_table(file, pool, "/regions/members", EM_H5_INT, 2, sizeof(em_membership),
                   &regions->membership_count, &members));
    if (named != regions->count || labelled != mesh->triangle_count)
        return em_h5_damaged(file, "/regions");
    regions->label = labels;
    regions->memberships = members;
    TRY(EM_ALLOC(pool, regions->list, regions->count));
    for (int r = 0; r < regions->count; r++) {
        regions->list[r].number = ((const int32_t *)numbers)[r];
        memcpy(regions->list[r].name, (const char *)names + (size_t)r * EM_REGION_NAME_SIZE,
               EM_REGION_NAME_SIZE - 1);
    }
    return check_labels(file, mesh->triangle_count, regions);
}

static int read_gaps(em_h5 *file, em_pool *pool, em_mesh *mesh)
{
    void *functions, *lengths;
    em_global count;
    TRY(read_table(file, pool, "/gaps/functions", EM_H5_INT, 2, sizeof(int32_t[2]), &mesh->gap_count,
                   &functions));
    TRY(read_table(file, pool, "/gaps/lengths", EM_H5_DOUBLE, 1, sizeof(double), &count, &lengths));
    TRY(EM_ALLOC(pool, mesh->gaps, mesh->gap_count));
    for (em_global g = 0, port = -1; g < mesh->gap_count; port = mesh->gaps[g++].port) {
        const int32_t *row = (const int32_t *)functions + 2 * (size_t)g;
        if (count != mesh->gap_count || row[0] < em_max(0, port) || row[0] > port + 1 || row[1] < 0 ||
            row[1] >= mesh->rwg_count)
            return em_h5_damaged(file, "/gaps");
        mesh->gaps[g] = (em_gap_edge){row[0], row[1], ((const double *)lengths)[g]};
    }
    return ECHOMOT_OK;
}

int em_body_read(em_h5 *file, em_pool *pool, em_mesh *mesh)
{
    mesh->has_ground = em_h5_holds(file, "/mesh/ground");
    if (mesh->has_ground)
        TRY(em_h5_read(file, "/mesh/ground", EM_H5_DOUBLE, em_h5_list(1), &mesh->ground));
    if (em_h5_holds(file, "/mesh/cad_checksum"))
        TRY(em_h5_read(file, "/mesh/cad_checksum", EM_H5_HASH, em_h5_list(1), &mesh->cad_checksum));
    TRY(read_mesh(file, pool, mesh));
    if (em_h5_holds(file, "/regions"))
        TRY(read_regions(file, pool, mesh));
    return em_h5_holds(file, "/gaps") ? read_gaps(file, pool, mesh) : ECHOMOT_OK;
}
